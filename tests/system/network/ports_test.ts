import { assertEquals, assertThrows } from "@std/assert";
import { readFileSync } from "node:fs";
import { netConnections, Process, processesOnPort, Unsupported } from "../../../mod.ts";
import type { HostCalls } from "../../../src/platform/interface/host.ts";
import { backend, useBackend } from "../../../src/platform/select.ts";
import { socketsOnPort } from "../../../src/system/network.ts";
import { buildC } from "../../support/c.ts";
import { until, withChild } from "../../support/children.ts";
import { output } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import { libc, pidsOf, ROUTES, type Step, withHolder, withKernel } from "./support.ts";

const ascending = (...pids: number[]) => pids.sort((a, b) => a - b);

function withCalls<T>(calls: Partial<HostCalls>, use: () => T) {
  const undo = useBackend({ ...backend(), calls });
  try {
    return use();
  } finally {
    undo();
  }
}

const WAYS: typeof ROUTES = {
  ...ROUTES,
  "a backend without socketsOnPort": (use) =>
    withCalls({ netConnections: backend().calls.netConnections }, use),
};

for (const [way, through] of Object.entries(WAYS)) {
  test(`${way}: every holder of a port, once, over TCP and UDP`, ["linux"], () => {
    const steps: Step[] = [["tcp", "127.0.0.1"], ["dup", 40], ["fork"], ["connect", "accept"]];
    return withHolder(
      steps,
      (parent, [{ port }, , child, client]) =>
        withHolder([["udp", `::1 ${port}`]], (other) => {
          const holders = through(() => processesOnPort(port));
          assertEquals(pidsOf(holders), ascending(parent.pid, child.pid, other.pid));
          assertEquals(holders[0].name(), "resource_holder");
          // The near end of a connection does not count.
          assertEquals(through(() => processesOnPort(client.port)), []);
        }),
    );
  });
}

test(
  "the holders of a port agree with lsof",
  ["linux", "lsof"],
  () =>
    withHolder([["tcp", "::1"], ["fork"], ["fork"]], async (_, [{ port }]) => {
      const theirs = await output(["lsof", "-nPt", `-iTCP:${port}`, "-sTCP:LISTEN"]);
      assertEquals(
        pidsOf(processesOnPort(port)),
        ascending(...theirs.trim().split("\n").map(Number)),
      );
    }),
);

test(
  "one holder is found in a crowd, and none once it has gone",
  ["linux"],
  () =>
    withChild([buildC("socket_crowd"), "20", "200"], async (crowd, port) => {
      assertEquals(pidsOf(processesOnPort(Number(port))), [crowd.pid]);
      crowd.handle.stdin!.end();
      await crowd.exited;
      assertEquals(processesOnPort(Number(port)), []);
    }),
);

test(
  "a process whose first thread has exited still holds its port",
  ["linux"],
  () =>
    withHolder([["tcp", "::1"], ["thread", "t"], ["leave"]], async ({ pid }, [{ fd, port }]) => {
      await until("it leaves", () => readFileSync(`/proc/${pid}/stat`, "utf8").includes(") Z "));
      assertEquals(pidsOf(processesOnPort(port)), [pid]);
      for (const through of Object.values(ROUTES)) {
        assertEquals(through(() => new Process(pid).connections()).map((row) => row.fd), [fd]);
      }
    }),
);

test(
  "a socket that closes during the search does not pass for a hidden one",
  ["linux"],
  () =>
    withHolder([["tcp", "::1"]], ({ pid }, [{ port }]) => {
      const { getdents64 } = libc().symbols;
      let killed = false;
      // The first listing of a directory comes after the tables have been read.
      const killFirst: typeof getdents64 = (...args) => {
        if (!killed) libc().symbols.kill(pid, 9);
        killed = true;
        while (!readFileSync(`/proc/${pid}/stat`, "utf8").includes(") Z "));
        return getdents64(...args);
      };
      assertEquals(
        withKernel({ symbols: { getdents64: killFirst } }, () => socketsOnPort(port)),
        [],
      );
      assertEquals(killed, true);
    }),
);

test(
  "a holder that has gone is left out, and so is a newcomer with its PID",
  ["linux"],
  () =>
    withHolder([["tcp", "::1"]], ({ pid }, [{ port }]) => {
      const [row] = netConnections().filter((row) => row.pid === pid);
      const gone = { socketsOnPort: () => [{ ...row, pid: 2 ** 30 }] };
      assertEquals(withCalls(gone, () => processesOnPort(port)), []);

      // With the backend's clock ahead, the process seems to have started during the search.
      const answers = [[row], []];
      const found = withKernel(
        { now: () => Date.now() + 60_000 },
        () => withCalls({ socketsOnPort: () => answers.shift()! }, () => processesOnPort(port)),
      );
      assertEquals([found, answers], [[], []]);
    }),
);

test("a bad port is refused before anything is asked", () => {
  withCalls({}, () => {
    for (const port of [0, -1, 65536, 2 ** 32 + 80, 1.5, NaN]) {
      assertThrows(() => processesOnPort(port), RangeError, "from 1 to 65535");
    }
    for (const port of ["80", undefined, 80n]) {
      assertThrows(() => processesOnPort(port as never), TypeError, "port");
    }
    assertThrows(() => processesOnPort(80), Unsupported, "processesOnPort");
  });
});
