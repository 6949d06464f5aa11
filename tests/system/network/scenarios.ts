// Parts of visibility_test.ts that run in a process of their own.

import { execFileSync } from "node:child_process";
import process from "node:process";
import { netConnections, netIoCounters, processesOnPort, setrlimit } from "../../../mod.ts";
import { becomeNobody, NOBODY } from "../../support/isolated.ts";
import { askPsutil, libc, onPort, pidsOf, ROUTES, withHolder } from "./support.ts";

export async function portsAsNobody(hidepid: number) {
  execFileSync("mount", ["-t", "proc", "-o", `hidepid=${hidepid}`, "proc", "/proc"]);
  execFileSync("ip", ["link", "set", "lo", "up"]);
  return await withHolder(
    [["tcp", "::1"]],
    (stranger, [strangers]) =>
      withHolder([["user", NOBODY], ["tcp", "::1"]], async ({ pid }, [, own]) => {
        libc();
        becomeNobody();
        const seen = Object.values(ROUTES).map((through) =>
          through(() => ({
            own: pidsOf(processesOnPort(own.port)),
            ownRows: pidsOf(onPort(own.port, netConnections())),
            strangers: pidsOf(processesOnPort(strangers.port)),
            strangersRows: pidsOf(onPort(strangers.port, netConnections())),
          }))
        );
        // It can no longer be killed from here.
        stranger.handle.stdin!.end();
        await stranger.exited;
        return { own: pid, seen };
      }),
  );
}

export function quietLoopback() {
  execFileSync("ip", ["link", "set", "lo", "up"]);
  return withHolder([["udp", "127.0.0.1"], ["send", 1000], ["send", 500]], async () => ({
    ours: netIoCounters().find(({ name }) => name === "lo"),
    theirs: await askPsutil(process.pid, "psutil.net_io_counters(pernic=True)['lo']"),
  }));
}

/** The outcome with no descriptor to spare, then with one, and so on. */
export function withFewDescriptors(port: number) {
  processesOnPort(port);
  setrlimit("nofile", { soft: 128 });
  const { eventfd, close } = libc().symbols;
  const taken: number[] = [];
  for (let fd; (fd = eventfd(0, 0)) >= 0;) taken.push(fd);
  return taken.slice(0, 8).map((fd) => {
    try {
      return pidsOf(processesOnPort(port)).join();
    } catch (error) {
      return (error as { code: string }).code;
    } finally {
      close(fd);
    }
  });
}
