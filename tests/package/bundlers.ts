// Each test builds a small program, moves the result, deletes the project and makes a process call.

import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { execFileSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { newestNode, toolPath, toolProgram } from "../../scripts/tools.mjs";
import { SANDBOX } from "../process/scope/sandbox.ts";
import { output, projectPath, run } from "../support/runtime.ts";
import { test } from "../support/test.ts";
import {
  addTool,
  installedProject,
  NEEDS,
  newProject,
  NPM_INSTALL,
  scratch,
  tarball,
} from "./installed.ts";

/** Moves these parts of a project to a new folder, and deletes the rest. */
function ship(project: string, ...parts: string[]) {
  const cwd = mkdtempSync(join(scratch, "shipped-"));
  for (const part of parts) renameSync(join(project, part), join(cwd, part.split("/").at(-1)!));
  rmSync(project, { recursive: true });
  return cwd;
}

/** Runs from another directory, so that nothing is found by way of the working one. */
async function assertWorks(command: string[]) {
  assertSameParent(await output(command, { cwd: "/" }));
}

function assertSameParent(answer: string) {
  assertMatch(answer, /^\[\d+,\d+\]/);
  const [ours, runtimes] = JSON.parse(answer);
  assertEquals(ours, runtimes);
}

async function esbuild(cwd: string, entry: string, ...flags: string[]) {
  const command = [projectPath("node_modules/.bin/esbuild"), entry, "--bundle", "--platform=node"];
  const { code, stderr } = await run([...command, "--log-level=warning", ...flags], { cwd });
  assertEquals([code, stderr], [0, ""]);
}

async function pnpmProject(template: string) {
  const cwd = newProject(template);
  const store = `--store-dir=${join(scratch, "pnpm-store")}`;
  await output([toolProgram("pnpm"), "add", store, await tarball()], { cwd });
  assert(!existsSync(join(cwd, "node_modules/koffi")));
  return cwd;
}

for (const entry of ["report.mjs", "report.cjs"]) {
  for (const [format, file] of [["cjs", "main.cjs"], ["esm", "main.mjs"]]) {
    // esbuild cannot turn that program's own require("node:process") into an import.
    if (format === "esm" && entry === "report.cjs") continue;
    test(`esbuild: ${entry} as ${format}`, NEEDS, async () => {
      const project = await installedProject("apps");
      await esbuild(project, entry, `--format=${format}`, "--minify", `--outfile=out/${file}`);
      await assertWorks(["node", join(ship(project, "out", "node_modules"), "out", file)]);
    });
  }

  test(`@vercel/nft traces koffi's binary from ${entry}`, NEEDS, async () => {
    const cwd = await installedProject("apps");
    await output(["node", "trace.cjs", toolPath("nft"), entry], { cwd });
    await assertWorks(["node", join(ship(cwd, "out"), "out", entry)]);
  });
}

test("esbuild and @vercel/nft in a pnpm project that has an older koffi", NEEDS, async () => {
  const cwd = await pnpmProject("apps");
  mkdirSync(join(cwd, "node_modules/koffi"));
  writeFileSync(join(cwd, "node_modules/koffi/index.js"), 'exports.version = "2.9.0";');
  await esbuild(cwd, "report.mjs", "--outfile=bundle.cjs");
  await output(["node", "trace.cjs", toolPath("nft"), "report.mjs"], { cwd });
  const traced = mkdtempSync(join(scratch, "traced-"));
  renameSync(join(cwd, "out"), join(traced, "out"));
  await assertWorks(["node", join(ship(cwd, "bundle.cjs", "node_modules"), "bundle.cjs")]);
  await assertWorks(["node", join(traced, "out/report.mjs")]);
});

for (const [entry, mode] of [["./report.mjs", "production"], ["./report.cjs", "development"]]) {
  test(`webpack: ${entry} in ${mode} mode`, NEEDS, async () => {
    const cwd = await installedProject("apps");
    await output(["node", "webpack.cjs", toolPath("webpack"), entry, mode], { cwd });
    assert(!readFileSync(join(cwd, "out/main.js"), "utf8").includes(cwd), "a path is baked in");
    await assertWorks(["node", join(ship(cwd, "out", "node_modules"), "out/main.js")]);
  });
}

for (const noExternal of [undefined, true]) {
  test(`Vite, with hostpulse ${noExternal ? "in" : "outside"} the bundle`, NEEDS, async () => {
    const cwd = await installedProject("apps");
    const config = JSON.stringify({ ssr: { noExternal } });
    writeFileSync(join(cwd, "vite.config.mjs"), `export default ${config};`);
    await output([toolProgram("vite"), "build", "--ssr", "report.mjs"], { cwd });
    if (noExternal) rmSync(join(cwd, "node_modules/hostpulse"), { recursive: true });
    await assertWorks(["node", join(ship(cwd, "dist", "node_modules"), "dist/report.mjs")]);
  });
}

/** Builds a Next.js project, and gives the answer of its moved standalone server. */
async function askNext(cwd: string) {
  writeFileSync(join(cwd, "next.config.js"), 'module.exports = { output: "standalone" };');
  const options = { cwd, env: { NEXT_TELEMETRY_DISABLED: "1" } };
  const build = ["node", "node_modules/next/dist/bin/next", "build"];
  await output([...SANDBOX, ...build], options);
  const shipped = ship(cwd, ".next/standalone", "ask.mjs");
  const ask = [...SANDBOX, "node", "ask.mjs", "standalone/server.js"];
  return await output(ask, { ...options, cwd: shipped });
}

const NEXT_NEEDS = [...NEEDS, "namespaces", "ip"];

for (const [manager, install] of Object.entries({ npm: installedProject, pnpm: pnpmProject })) {
  test(`Next.js standalone, installed with ${manager}`, NEXT_NEEDS, async () => {
    const cwd = await install("apps/next");
    await addTool(cwd, toolPath("next"));
    assertSameParent(await askNext(cwd));
  });
}

test("bun build --compile", NEEDS, async () => {
  const cwd = await installedProject("apps");
  await output([toolProgram("bun"), "build", "--compile", "report.mjs", "--outfile=app"], { cwd });
  await assertWorks([join(ship(cwd, "app"), "app")]);
});

test("a bundle on Deno needs no node_modules", NEEDS, async () => {
  const cwd = await installedProject("apps");
  const deno = projectPath("node_modules/.bin/deno");
  await esbuild(cwd, "report.mjs", "--format=esm", "--outfile=bundle.mjs");
  await assertWorks([deno, "run", "--allow-ffi", join(ship(cwd, "bundle.mjs"), "bundle.mjs")]);
});

/**
 * Node marks a single executable by changing a string in its own program. conda-forge's build has
 * that string in libnode.so, so we give the program a dummy and change a copy of the library.
 * Gives the program to build from, and the folder of its other libraries if it has any.
 */
function singleExecutableBase(folder: string) {
  const libraries = join(newestNode(), "../../lib");
  const name = existsSync(libraries) && readdirSync(libraries).find((f) => /^libnode\.so/.test(f));
  mkdirSync(join(folder, "lib"));
  if (!name) return { executable: newestNode(), libraries: "" };
  const library = readFileSync(join(libraries, name));
  const start = library.indexOf("NODE_SEA_FUSE_");
  const fuse = library.subarray(start, library.indexOf(":0", start) + 2);
  const executable = join(folder, "node");
  writeFileSync(join(folder, "fuse"), fuse);
  execFileSync("objcopy", ["--add-section", `.fuse=${folder}/fuse`, newestNode(), executable]);
  fuse.write("1", fuse.length - 1);
  writeFileSync(join(folder, "lib", name), library);
  return { executable, libraries };
}

test("a single executable of the newest Node", [...NEEDS, "objcopy"], async () => {
  const cwd = await installedProject("apps");
  await esbuild(cwd, "report.mjs", "--outfile=bundle.cjs");
  const { executable, libraries } = singleExecutableBase(cwd);
  const config = { main: "bundle.cjs", output: "app", executable };
  writeFileSync(join(cwd, "sea.json"), JSON.stringify(config));
  await output([newestNode(), "--build-sea", "sea.json"], { cwd });
  const shipped = ship(cwd, "app", "lib");
  await assertWorks(["env", `LD_LIBRARY_PATH=${shipped}/lib:${libraries}`, join(shipped, "app")]);
});

test("a bundle shipped alone works where the runtime has FFI, or says why not", NEEDS, async () => {
  const project = await installedProject("apps");
  await esbuild(project, "report.mjs", "--outfile=bundle.cjs");
  const cwd = ship(project, "bundle.cjs");
  const bundle = join(cwd, "bundle.cjs");
  await assertWorks([newestNode(), bundle]);

  const bunCache = mkdtempSync(join(scratch, "bun-cache-"));
  await assertWorks(["env", `BUN_INSTALL_CACHE_DIR=${bunCache}`, toolProgram("bun"), bundle]);
  assert(!existsSync(join(bunCache, "koffi")), "Bun downloaded koffi");

  const withoutFfi = [newestNode(), "--no-experimental-ffi", bundle];
  const { stderr } = await run(withoutFfi);
  assertStringIncludes(stderr, `the package koffi was not found from ${bundle}`);
  assertStringIncludes(stderr, '"npm install koffi"');
  await output([...NPM_INSTALL, "koffi"], { cwd });
  await assertWorks(withoutFfi);
});
