// Runs the test suite on Node or on Bun, whichever runs this file: `npm test [-- FILE_OR_FOLDER...]`.
// Node 20 cannot find test files by a pattern, and Bun needs the import map preloaded.

import { spawnSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join, relative, resolve, sep } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("../", import.meta.url));

/** These install large tools, and have tasks of their own. */
const HEAVY_SUITES = ["platforms", "package"].map((name) => join(root, "tests", name));

function testFiles(path) {
  if (!statSync(path).isDirectory()) return path.endsWith("_test.ts") ? [path] : [];
  return readdirSync(path).sort().map((name) => join(path, name))
    .filter((entry) => !HEAVY_SUITES.includes(entry))
    .flatMap(testFiles);
}

function runnerFlags() {
  if (process.versions.bun) return ["test", "--preload", "./scripts/hooks/bun_hooks.mjs"];
  const flags = ["--import", "./scripts/hooks/node_hooks.mjs", "--test", "--test-reporter=spec"];
  // On Windows most of the time goes to starting processes, so the runner keeps no CPU to itself.
  if (process.platform === "win32") flags.push(`--test-concurrency=${availableParallelism()}`);
  return flags;
}

const paths = process.argv.length > 2 ? process.argv.slice(2) : ["tests"];
const files = paths.flatMap((path) => testFiles(resolve(root, path)));
if (files.length === 0) {
  console.error(`No *_test.ts file in ${paths.join(", ")}`);
  process.exit(1);
}

// Node reads each name as a glob, so the clone's own path, which may have brackets, is left out.
const names = files.map((file) => `./${relative(root, file).replaceAll(sep, "/")}`);
const { status } = spawnSync(process.execPath, [...runnerFlags(), ...names], {
  cwd: root,
  stdio: "inherit",
});
process.exit(status ?? 1);
