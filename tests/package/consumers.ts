// The npm package as its users meet it, installed into an empty folder from the tarball and from
// the git URL.

import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import * as source from "../../mod.ts";
import { toolPath, toolProgram } from "../../scripts/tools.mjs";
import { once } from "../../src/memo.ts";
import { output, projectPath } from "../support/runtime.ts";
import { test } from "../support/test.ts";
import { assertCurrentUptime, procUptime } from "../uptime/support.ts";
import { addTool, givenTarball, NEEDS, newProject, NPM_INSTALL, tarball } from "./installed.ts";

function consumerTests(origin: string, specifier: () => string | Promise<string>) {
  const installed = once(async () => {
    const cwd = newProject("consumer");
    await output([...NPM_INSTALL, await specifier()], { cwd });
    return { cwd };
  });

  const runtimes = {
    Node: () => ["node"],
    Bun: () => [toolProgram("bun")],
    // Deno asks for --allow-read to load a CommonJS file of the program's own.
    Deno: () => [projectPath("node_modules/.bin/deno"), "run", "--allow-ffi", "--allow-read=."],
  };
  for (const [runtime, command] of Object.entries(runtimes)) {
    test(`${origin}: import and require give the whole API on ${runtime}`, NEEDS, async () => {
      const folder = await installed();
      for (const script of ["by_import.mjs", "by_require.cjs"]) {
        const before = procUptime();
        const facts = JSON.parse(await output([...command(), script], folder));
        assertEquals(facts.names, Object.keys(source).sort());
        assertEquals(facts.backend, "linux");
        assertEquals(facts.error, { name: "NoSuchProcess", isOurs: true });
        assertEquals(facts.ppid, facts.runtimePpid);
        assertCurrentUptime(facts.uptime, before);
        assertCurrentUptime(facts.timeSinceBoot, before);
      }
      assertEquals(await output([...command(), "by_both.mjs"], folder), "[]\n");
      assertEquals(await output([...command(), "metrics.mjs"], folder), "[2,2]\n");
    });
  }

  test(`${origin}: the ES module that bundlers take has the whole API`, NEEDS, async () => {
    const command = ["node", "--conditions=module", "by_import.mjs"];
    const facts = JSON.parse(await output(command, await installed()));
    assertEquals([facts.names, facts.ppid], [Object.keys(source).sort(), facts.runtimePpid]);
  });

  test(`${origin}: the command runs through npx and on Bun`, NEEDS, async () => {
    const folder = { ...await installed(), env: { TZ: "UTC", LC_ALL: "C" } };
    const npx = ["npx", "--no", "--", "hostpulse"];
    for (const command of [npx, [toolProgram("bun"), "node_modules/.bin/hostpulse"]]) {
      assertMatch(await output([...command, "-b"], folder), /^Booted: \w{3} .* \d{4} UTC\.\n$/);
      const rows = JSON.parse(await output([...command, "ps", "--json"], folder));
      assert(rows.some(({ pid }) => pid === process.pid));
    }
  });

  test(`${origin}: a strict TypeScript consumer compiles`, NEEDS, async () => {
    const folder = await installed();
    for (const copy of ["typed.mts", "typed.cts"]) {
      cpSync(join(folder.cwd, "typed.ts"), join(folder.cwd, copy));
    }
    await addTool(folder.cwd, toolPath("otel-prometheus"));
    const files = ["typed.mts", "typed.cts"];
    const compilerOptions = { strict: true, noEmit: true, module: "node16", types: [] };
    writeFileSync(join(folder.cwd, "tsconfig.json"), JSON.stringify({ compilerOptions, files }));
    assertEquals(await output([projectPath("node_modules/.bin/tsc")], folder), "");
  });

  test(`${origin}: it has the project's metadata, dependencies and licence`, NEEDS, async () => {
    const root = join((await installed()).cwd, "node_modules/hostpulse");
    const [theirs, ours] = [root, projectPath()].map((folder) => {
      const { scripts: _scripts, devDependencies: _tools, ...manifest } = JSON.parse(
        readFileSync(join(folder, "package.json"), "utf8"),
      );
      const licence = readFileSync(join(folder, "LICENSE"), "utf8");
      return { ...manifest, licence };
    });
    assertEquals(theirs, ours);
  });
}

consumerTests("tarball", tarball);
// npm takes what is committed, not the working tree.
if (!givenTarball) consumerTests("git", () => `git+${pathToFileURL(resolve(projectPath()))}`);

test("publint finds nothing, not even a warning", NEEDS, async () => {
  await output([toolProgram("publint"), "run", "--strict", await tarball()]);
});

test("arethetypeswrong finds nothing", NEEDS, async () => {
  assertStringIncludes(await output([toolProgram("attw"), await tarball()]), "No problems found");
});
