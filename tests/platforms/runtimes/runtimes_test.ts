// The contract and the FFI tests on the oldest and the newest Node, and through each runtime's own
// FFI. `npm test` and `deno task test` cover the runtimes as they usually come.

import { assert, assertEquals, assertMatch } from "@std/assert";
import { cpSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { newestNode, oldestNode, toolProgram } from "../../../scripts/tools.mjs";
import { withFolder } from "../../support/children.ts";
import { SANDBOX } from "../../process/scope/sandbox.ts";
import { output, projectPath, run } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import { commandUnderWine, testsUnderWine, windowsScriptCommand } from "../windows/wine.ts";

const NEEDS = ["linux", "root", "namespaces", "cc", "ip"];
const PROBE = "tests/platforms/runtimes/uses_koffi.ts";

/** Runs `use` on a copy of the project whose node_modules has everything but koffi. */
function withoutKoffi(use: (cwd: string) => Promise<void>) {
  return withFolder((cwd) => {
    for (const name of ["deno.json", "package.json", "mod.ts", "src", "scripts", "tests"]) {
      cpSync(projectPath(name), join(cwd, name), { recursive: true });
    }
    symlinkSync(projectPath(".cache"), join(cwd, ".cache"));
    mkdirSync(join(cwd, "node_modules"));
    for (const name of readdirSync(projectPath("node_modules"))) {
      if (name === "koffi" || name === "@koromix") continue;
      symlinkSync(projectPath(`node_modules/${name}`), join(cwd, "node_modules", name));
    }
    return use(cwd);
  });
}

async function assertPasses(program: string, cwd: string, usesKoffi: boolean) {
  const hooks = program.endsWith("node") ? ["--import", "./scripts/hooks/node_hooks.mjs"] : [];
  const probe = [program, ...hooks, PROBE];
  assertEquals(await output(probe, { cwd }), `${usesKoffi}\n`);

  const command = [program, "scripts/test.mjs", "tests/contract/contract_test.ts", "tests/ffi"];
  // With CI set, a test that lacks something fails instead of being skipped.
  const env = { CI: "true", NO_COLOR: "1" };
  const { code, stdout, stderr } = await run([...SANDBOX, ...command], { cwd, env });
  const report = stdout + stderr;
  assertEquals(code, 0, report.replace(/^(✔|\(pass\)).*\n/gm, ""));
  const [, ofNode, ofBun] = report.match(/^ℹ pass (\d+)$|^ *(\d+) pass$/m) ?? [];
  assert(Number(ofNode ?? ofBun) >= 60, report);
}

test("the oldest Node that we support, with koffi", NEEDS, async () => {
  await assertPasses(oldestNode(), projectPath(), true);
});

test("the newest Node, with koffi", NEEDS, async () => {
  await assertPasses(newestNode(), projectPath(), true);
});

test("the newest Node, through node:ffi", NEEDS, async () => {
  await withoutKoffi((cwd) => assertPasses(newestNode(), cwd, false));
});

test("Bun, through bun:ffi", NEEDS, async () => {
  await withoutKoffi((cwd) => assertPasses(toolProgram("bun"), cwd, false));
});

test("Bun for Windows under Wine, through bun:ffi", [...NEEDS, "wine"], async () => {
  // koffi is left with the binary for Linux alone.
  const env = { KOFFI_FOR_WINDOWS: projectPath("node_modules/@koromix"), NODE_PATH: "" };
  const probe = await commandUnderWine(windowsScriptCommand("bun", PROBE), { env });
  assertMatch(probe.output, /^false$/m);
  const { code, outcomes } = await testsUnderWine("bun", "tests/contract/contract_test.ts", {
    env,
  });
  assertEquals([outcomes.filter(({ failure }) => failure), code], [[], 0]);
  assert(outcomes.length >= 40);
});
