// What shows across users and network namespaces.

import { assert, assertEquals } from "@std/assert";
import { netConnections, Process, processesOnPort } from "../../../mod.ts";
import { isolated, PID_NAMESPACE } from "../../support/isolated.ts";
import { output, projectPath, scriptCommand } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import { heldBy, pidsOf, type Step, withHolder } from "./support.ts";

const SCENARIOS = new URL("scenarios.ts", import.meta.url);

test("a process in another network namespace reports its own sockets", ["namespaces"], () => {
  const steps: Step[] = [["tcp", "::1"], ["network"], ["tcp", "127.0.0.1 81"], ["stream", "@a\nb"]];
  return withHolder(steps, ({ pid }, [outer]) => {
    const ends = new Process(pid).connections("all").filter(({ fd }) => fd! > 2);
    assertEquals(ends.map(({ local }) => local), [
      { address: "::1", port: outer.port },
      { address: "127.0.0.1", port: 81 },
      { address: "@a\nb", port: null },
    ]);
    // Its port 81 is not ours, but the socket that it took along is.
    assertEquals(heldBy(pid, netConnections()), [ends[0]]);
    assertEquals(pidsOf(processesOnPort(outer.port)), [pid]);
    assertEquals(pidsOf(processesOnPort(81)).includes(pid), false);
  });
});

for (const hidepid of [0, 1, 2]) {
  test(
    `under hidepid=${hidepid} a stranger's socket has no PID`,
    ["root", "namespaces", "ip"],
    async () => {
      // In the machine's network, another socket could have the same port on another address.
      const options = { wrap: [...PID_NAMESPACE, "--net"], args: [hidepid] };
      const { own, seen } = await isolated(SCENARIOS, "portsAsNobody", options);
      const expected = { own: [own], ownRows: [own], strangers: [], strangersRows: [null] };
      assertEquals(seen, [expected, expected]);
    },
  );
}

test("interface counters agree with psutil, and count what was sent", [
  "namespaces",
  "psutil",
  "ip",
], async () => {
  const { ours, theirs } = await isolated(SCENARIOS, "quietLoopback", {
    wrap: ["unshare", "--net"],
  });
  assertEquals(Object.values(ours), ["lo", ...theirs]);
  assertEquals([ours.packetsSent, ours.packetsReceived], [2, 2]);
  assert(ours.bytesSent > 1500 && ours.bytesSent < 1600);
});

test(
  "a caller that is out of descriptors gets an error, not half an answer",
  ["linux"],
  () =>
    withHolder([["tcp", "::1"]], async ({ pid }, [{ port }]) => {
      const outcomes = await isolated(SCENARIOS, "withFewDescriptors", { args: [port] });
      assertEquals([...new Set(outcomes)], ["EMFILE", String(pid)]);
    }),
);

test(
  "all of it works with --allow-ffi alone",
  ["linux"],
  () =>
    withHolder([["tcp", "::1"], ["r", projectPath("mod.ts")]], async ({ pid }, [{ port }]) => {
      const script = projectPath("tests/system/network/ffi_only.ts");
      const printed = await output(scriptCommand(script, [String(port)], ["--allow-ffi"]));
      assertEquals(JSON.parse(printed), {
        pid,
        listed: true,
        loopback: true,
        ports: [port],
        file: projectPath("mod.ts"),
        threads: 1,
        counted: true,
        cpus: 1,
      });
    }),
);
