// Runtimes for other architectures, under qemu.

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { uptime } from "node:os";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { FEATURES } from "../../contract/features.ts";
import { output, projectPath } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import { toolPath } from "../../../scripts/tools.mjs";

test("arm64: the contract passes on Deno", ["qemu-aarch64-static"], async () => {
  const deno = [
    "qemu-aarch64-static",
    "-L",
    "/usr/aarch64-linux-gnu",
    toolPath("deno-arm64", "deno"),
  ];
  const report = await output([
    ...deno,
    "test",
    "-A",
    "--no-check",
    "tests/contract/contract_test.ts",
  ], {
    cwd: projectPath(),
    env: { CONTRACT_NATIVE_RUNTIME: process.execPath, NO_COLOR: "1" },
  });
  assert(Number(report.match(/^ok \| (\d+) passed/m)?.[1]) >= 50, report);
});

test("32-bit arm: uptime() works, and the rest is Unsupported", ["qemu-arm-static"], async () => {
  const node = [
    "qemu-arm-static",
    "-L",
    "/usr/arm-linux-gnueabihf",
    toolPath("node-arm32", "bin/node"),
  ];
  const hooks = projectPath("scripts/hooks/node_hooks.mjs");
  const probe = fileURLToPath(new URL("no_table_probe.ts", import.meta.url));
  const seen = JSON.parse(await output([...node, "--import", hooks, probe]));
  assertEquals(seen.arch, "arm");
  assertAlmostEquals(seen.uptime, uptime(), 30);
  assertAlmostEquals(seen.bootTime, Date.now() - uptime() * 1000, 2000);
  assertEquals(seen.unsupported, Object.keys(FEATURES));
});
