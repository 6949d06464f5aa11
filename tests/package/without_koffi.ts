// The installed package where koffi is absent, broken or forbidden.

import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { newestNode, toolProgram } from "../../scripts/tools.mjs";
import { output, projectPath, run } from "../support/runtime.ts";
import { test } from "../support/test.ts";
import { assertCurrentUptime, procUptime } from "../uptime/support.ts";
import { installedProject, NEEDS, newProject, NPM_INSTALL, tarball } from "./installed.ts";

const COMMAND = "node_modules/hostpulse/dist/esm/cli.js";

/** A Node that has no FFI of its own, whichever version is on PATH. */
const plainNode = () => [newestNode(), "--no-experimental-ffi"];

async function assertTellsUptime(cwd: string) {
  const before = procUptime();
  const { uptime } = JSON.parse(await output([...plainNode(), COMMAND, "--json"], { cwd }));
  assertCurrentUptime(uptime, before);
  assertMatch(await output([...plainNode(), COMMAND, "-b"], { cwd }), /^Booted: /);
}

async function assertFails(command: string[], cwd: string, ...phrases: string[]) {
  const { code, stderr } = await run(command, { cwd });
  assertEquals(code, 1, command.join(" "));
  for (const phrase of phrases) assertStringIncludes(stderr, phrase);
}

test("where koffi has no binary and cannot build one, we still install", NEEDS, async () => {
  const cwd = newProject("apps");
  // npm then picks no binary for this machine, and koffi's install script finds no working CMake.
  writeFileSync(join(cwd, "cmake"), "#!/bin/sh\nexit 1\n", { mode: 0o755 });
  const allowScripts = { koffi: true };
  writeFileSync(join(cwd, "package.json"), JSON.stringify({ private: true, allowScripts }));
  const install = [...NPM_INSTALL, "--os=netbsd", "--ignore-scripts=false", await tarball()];
  await output(["sh", "-c", 'PATH=$PWD:$PATH exec "$@"', "sh", ...install], { cwd });
  assert(!existsSync(join(cwd, "node_modules/koffi")), "koffi's install script did not fail");
  await assertTellsUptime(cwd);
});

test("without koffi, each command that needs FFI gives cause and remedy", NEEDS, async () => {
  const cwd = await installedProject("apps");
  for (const name of ["koffi", "@koromix"]) {
    rmSync(join(cwd, "node_modules", name), { recursive: true });
  }
  await assertTellsUptime(cwd);
  for (const words of ["limits", "ps", "system", "system --json", "show 1", "port 1"]) {
    const command = [...plainNode(), COMMAND, ...words.split(" ")];
    await assertFails(command, cwd, "koffi was not found", "npm install koffi");
  }
  for (const runtime of [newestNode(), toolProgram("bun")]) {
    assertEquals(JSON.parse(await output([runtime, COMMAND, "ps", "--json"], { cwd }))[0].pid, 1);
  }
});

test("a koffi that was installed for another platform is explained", NEEDS, async () => {
  const cwd = await installedProject("apps");
  rmSync(join(cwd, "node_modules/@koromix"), { recursive: true });
  await assertFails([...plainNode(), "report.mjs"], cwd, "no binary", "@koromix/koffi-linux-");
  await output([newestNode(), "report.mjs"], { cwd });
});

test("under Node's permission model, the error names flags that work", NEEDS, async () => {
  const cwd = await installedProject("apps");
  const model = (await output(["node", "--help"])).match(/--(experimental-)?permission/)![0];
  for (const node of [["node", model], [newestNode(), "--permission"]]) {
    const restricted = [...node, `--allow-fs-read=${cwd}/*`];
    await assertFails([...restricted, "report.mjs"], cwd, "Unsupported", "--allow-addons");
    await assertFails([...restricted, COMMAND, "ps"], cwd, "--allow-addons");
    await output([...restricted, "--allow-addons", "report.mjs"], { cwd });
  }
  const ffiOnly = ["--permission", `--allow-fs-read=${cwd}/*`, "--allow-ffi"];
  await output([newestNode(), ...ffiOnly, "report.mjs"], { cwd });
  await assertFails([...plainNode(), "--no-addons", "report.mjs"], cwd, "--no-addons");
});

test("koffi is found with frozen intrinsics, and without stack traces", NEEDS, async () => {
  const cwd = await installedProject("apps");
  for (const flag of ["--frozen-intrinsics", "--stack-trace-limit=0", "--enable-source-maps"]) {
    await output([...plainNode(), flag, "report.mjs"], { cwd });
  }
});

test("the documented `deno install` gives a command that works anywhere", NEEDS, async () => {
  const root = newProject("apps");
  const docs = readFileSync(projectPath("docs/packaging.md"), "utf8");
  const env = { DENO_INSTALL_ROOT: root };
  const withDeno = ["sh", "-c", `PATH=${projectPath("node_modules/.bin")}:$PATH; eval "$0"`];
  await output([...withDeno, docs.match(/^deno install .*/m)![0]], { cwd: projectPath(), env });
  assertMatch(await output([...withDeno, "bin/hostpulse -b"], { cwd: root }), /^Booted: /);
});
