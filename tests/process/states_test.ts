// Each method, on processes in each state.

import { assertEquals } from "@std/assert";
import { existsSync, readFileSync, statSync } from "node:fs";
import { Process } from "../../mod.ts";
import { libc, type Step, withHolder } from "../system/network/support.ts";
import { until } from "../support/children.ts";
import { isolated, NOBODY, PID_NAMESPACE } from "../support/isolated.ts";
import { projectPath } from "../support/runtime.ts";
import { test } from "../support/test.ts";
import { outcomes } from "./scenarios/holdings.ts";

const SCENARIOS = new URL("scenarios/holdings.ts", import.meta.url);
const DESCRIPTORS = ["numFds", "openFiles", "connections"];
const METHODS = [...DESCRIPTORS, "ioCounters", "threads", "cpuAffinity", "setCpuAffinity"];
const HOLDINGS: Step[] = [["tcp", "::1"], ["r", projectPath("mod.ts")], ["thread", "t"]];

function failing(error: string, methods = METHODS) {
  return Object.fromEntries(METHODS.map((name) => [name, methods.includes(name) ? error : "ok"]));
}

function untilZombie(pid: number) {
  return until("it exits", () => readFileSync(`/proc/${pid}/stat`, "utf8").includes(") Z "));
}

/** Once a first thread has exited, Linux 6.18 gives its files to root, and 7.3 leaves them its user. */
function ioIfRootOwnsIt(pid: number) {
  return statSync(`/proc/${pid}/io`).uid === 0 ? ["ioCounters"] : [];
}

test("a process that has gone is NoSuchProcess", ["linux"], async () => {
  const process = await withHolder([], ({ pid }) => new Process(pid));
  assertEquals(outcomes(process), failing("NoSuchProcess"));
});

test(
  "so is one that goes after it was found",
  ["linux"],
  () =>
    withHolder([["reap"], ["fork"]], (_, [, { pid }]) => {
      new Process(pid).oneshot((process) => {
        libc().symbols.kill(pid, 9);
        while (existsSync(`/proc/${pid}`));
        assertEquals(outcomes(process), failing("NoSuchProcess"));
      });
    }),
);

test(
  "a zombie has no descriptors to tell of",
  ["linux", "root"],
  () =>
    withHolder([["fork", "zombie"]], async (_, [{ pid }]) => {
      await untilZombie(pid);
      assertEquals(outcomes(new Process(pid)), failing("ZombieProcess", DESCRIPTORS));
    }),
);

test(
  "a process whose first thread has exited still has its files",
  ["linux"],
  () =>
    withHolder([...HOLDINGS, ["leave"]], async ({ pid }, [, { fd }]) => {
      await untilZombie(pid);
      const process = new Process(pid);
      assertEquals(process.openFiles().at(-1)?.fd, fd);
      assertEquals(process.numFds(), fd + 1);
    }),
);

test(
  "an ordinary user sees all of their own, and little of a stranger's",
  ["linux", "root"],
  () =>
    withHolder(HOLDINGS, (stranger) => {
      const steps: Step[] = [["user", NOBODY], ["fork", "zombie"], ["tcp", "::1"], ["thread", "t"]];
      return withHolder(steps, (own, [, zombie]) =>
        withHolder([...steps, ["leave"]], async (headless) => {
          await Promise.all([untilZombie(zombie.pid), untilZombie(headless.pid)]);
          const args = [[own.pid, headless.pid, stranger.pid, zombie.pid]];
          assertEquals(await isolated(SCENARIOS, "outcomesAsNobody", { args }), [
            failing("", []),
            failing("AccessDenied", ioIfRootOwnsIt(headless.pid)),
            failing("AccessDenied", [...DESCRIPTORS, "ioCounters", "setCpuAffinity"]),
            failing("ZombieProcess", [...DESCRIPTORS, ...ioIfRootOwnsIt(zombie.pid)]),
          ]);
        }));
    }),
);

test("nothing reaches or describes a newcomer with the same PID", ["namespaces"], async () => {
  assertEquals(await isolated(SCENARIOS, "afterReuse", { wrap: PID_NAMESPACE }), {
    reused: true,
    outcomes: failing("NoSuchProcess"),
    untouched: true,
  });
});

test(
  "a oneshot reads once, and gives each caller a copy",
  ["linux"],
  () =>
    withHolder(HOLDINGS, ({ pid }) => {
      new Process(pid).oneshot((process) => {
        const read = () =>
          [
            process.threads(),
            process.openFiles(),
            process.connections(),
            process.ioCounters(),
          ] as const;
        const expected = structuredClone(read());
        const [threads, files, sockets, io] = read();
        threads[0].id =
          files[0].fd =
          sockets[0].local!.port =
          io.readCount =
            -1;
        libc().symbols.kill(pid, 9);
        while (!readFileSync(`/proc/${pid}/stat`, "utf8").includes(") Z "));
        assertEquals(read(), expected);
      });
    }),
);
