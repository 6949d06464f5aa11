import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { readdirSync } from "node:fs";
import * as api from "../../../mod.ts";
import { backend } from "../../../src/platform/select.ts";
import { FEATURES } from "../../contract/features.ts";
import { until } from "../../support/children.ts";
import { withPuppet } from "../../support/puppet.ts";
import { countOf, type Mac, macTest } from "./stand_in.ts";

function machHoldings(mac: Mac) {
  return {
    ports: countOf(mac, "held_port_references"),
    taskNames: countOf(mac, "held_task_names"),
    bytes: countOf(mac, "held_reply_bytes"),
    objects: countOf(mac, "held_objects"),
  };
}

const descriptors = () => readdirSync("/proc/self/fd").length;

macTest("no call keeps a Mach port, a reply, a framework's object or a descriptor", async (mac) => {
  const calls = Object.entries(FEATURES)
    .filter(([name, { offeredBy }]) => name !== "Process.wait" && offeredBy(backend()));
  const callAll = async () => {
    for (const [, { attempt }] of calls) await attempt();
  };
  const { ports } = machHoldings(mac);
  await callAll();
  const open = descriptors();
  for (let round = 0; round < 3; round++) await callAll();
  await mac.kit.withFaults({ recordSizeDelta: 8 }, () => assertThrows(() => api.cpuTimes()));
  // The host's port and the task's, once each.
  assertEquals(machHoldings(mac), { ports: ports + 2, taskNames: 0, bytes: 0, objects: 0 });
  await until("no descriptor is left", () => descriptors() <= open, 5000);
});

macTest("waits leave no queue open, however they end", async () => {
  const round = () =>
    withPuppet(async ({ process: child, send }) => {
      await assertRejects(() => child.wait({ timeoutMs: 1 }), api.TimeoutExpired);
      await assertRejects(() => child.wait({ signal: AbortSignal.timeout(1) }));
      const exits = [child.wait(), child.wait()];
      send("exit 4");
      assertEquals(await Promise.all(exits), [4, 4]);
    });
  await round();
  const open = descriptors();
  for (let count = 0; count < 10; count++) await round();
  await until("no descriptor is left", () => descriptors() <= open, 5000);
});
