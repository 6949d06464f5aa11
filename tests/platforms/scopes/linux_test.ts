// What takes too long for the everyday suite, or needs a package from npm.

import { assert, assertEquals } from "@std/assert";
import { toolPath, toolProgram } from "../../../scripts/tools.mjs";
import { asOrdinaryUser, SANDBOX, SANDBOX_NEEDS } from "../../process/scope/sandbox.ts";
import { puppetPath } from "../../support/puppet.ts";
import { output, projectPath, scriptCommand } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";

const MAIN = projectPath("tests/support/isolated_main.ts");

/** This suite runs on Deno. */
const RUNTIMES = {
  // The flag lets execa find its own dependencies.
  deno: [() => scriptCommand(MAIN, [], ["-A", "--node-modules-dir=manual"]), ["Deno.Command"]],
  node: [() => ["node", "--import", projectPath("scripts/hooks/node_hooks.mjs"), MAIN], []],
  bun: [
    () => [toolProgram("bun"), "--preload", projectPath("scripts/hooks/bun_hooks.mjs"), MAIN],
    ["Bun.spawn"],
  ],
} as const;

for (const [runtime, [command, ownSpawners]] of Object.entries(RUNTIMES)) {
  test(`${runtime}: a scope takes a child from each spawner`, SANDBOX_NEEDS, async () => {
    const module = new URL("spawner_scenarios.ts", import.meta.url).href;
    const args = JSON.stringify([toolPath("execa", "index.js")]);
    const printed = await output([...SANDBOX, ...command(), module, "everySpawner", args]);
    assertEquals(JSON.parse(printed).result, ["node:child_process", "execa", ...ownSpawners]);
  });
}

test("10,000 scopes leak no descriptor, listener or memory", [...SANDBOX_NEEDS, "cc"], async () => {
  // The ordinary user could not build it.
  puppetPath();
  const scenarios = new URL("../../process/scope/scenarios.ts", import.meta.url);
  const bytes = await asOrdinaryUser(scenarios, "manyScopes", 10_000);
  assert(bytes < 64, `the heap grew by ${bytes} bytes for each scope`);
});
