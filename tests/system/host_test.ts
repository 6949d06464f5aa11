// What holds for every system figure.

import { assert, assertEquals, assertThrows } from "@std/assert";
import process from "node:process";
import * as hostpulse from "../../mod.ts";
import { useBackend } from "../../src/platform/select.ts";
import { SCENARIOS as LIMIT_SCENARIOS } from "../resource/scenarios.ts";
import { callsOf } from "../support/calls.ts";
import { isolated } from "../support/isolated.ts";
import { output, projectPath, scriptCommand } from "../support/runtime.ts";
import { test } from "../support/test.ts";
import { call } from "./scenarios.ts";

/** The functions that take no argument, and that this machine answers. */
const READERS = callsOf("module", (call) => call.plain).filter(([, { attempt }]) => {
  try {
    attempt!();
    return true;
  } catch (error) {
    if (error instanceof hostpulse.Unsupported) return false;
    throw error;
  }
}).map(([name]) => name as "users");

/** On Linux these need no descriptor. */
const FROM_LIBC = /^(timeSinceBoot|awakeTime|getrusage|getpagesize|nativeHeap|trimNativeHeap)$/;

test("everything works with --allow-ffi alone and an empty PATH", ["linux"], async () => {
  const script = projectPath("tests/system/call_everything.ts");
  const ask = async (denoFlags: string[], env = {}) =>
    JSON.parse(await output(scriptCommand(script, [String(process.pid)], denoFlags), { env }));
  const expected = await ask(["-A"]);
  const confined = await ask(["--allow-ffi"], { PATH: "" });
  const moving = { maxrss: 0, idle: 0, switches: 0 };
  assertEquals({ ...confined, ...moving }, { ...expected, ...moving, locks: 5 });
  for (const key of Object.keys(moving)) assert(confined[key] > 0, key);
});

test(
  "running out of descriptors is an error, never an empty answer",
  ["linux"],
  () =>
    isolated(LIMIT_SCENARIOS, "readWithoutDescriptors", {
      args: [READERS.filter((name) => !FROM_LIBC.test(name))],
    }),
);

test("a platform without a call says which one, and where", () => {
  const restore = useBackend({ name: "Testix", limitIds: {}, calls: {} });
  const featureOf = (use: () => unknown) =>
    assertThrows(use, hostpulse.Unsupported, "Testix").feature;
  try {
    for (const name of READERS) assertEquals(featureOf(() => call(name)), name);
    assertEquals(featureOf(() => hostpulse.diskUsage(".")), "diskUsage");
    assertEquals(featureOf(() => new hostpulse.CpuMonitor()), "CpuMonitor");
  } finally {
    restore();
  }
});
