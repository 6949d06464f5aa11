// What esbuild makes of the npm package. Both builds take their ES modules from here.

import { mkdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { ENTRY_POINTS } from "./finish_dist.mjs";
import { importMap } from "./hooks/import_map.mjs";

// Deno does not resolve an import of the toolchain's packages, but it can require them. It cannot
// start the worker behind esbuild's synchronous calls.
const { build, transform } = createRequire(import.meta.url)("esbuild");

const TARGET = { platform: "node", target: "node20", logLevel: "warning" };

export function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

/** With splitting, entry points share their classes, and a subcommand loads only when it is run. */
async function bundle(entries, outdir) {
  const { outputFiles } = await build({
    ...TARGET,
    absWorkingDir: fileURLToPath(new URL("../", import.meta.url)),
    entryPoints: entries.map((entry) => `${entry}.ts`),
    outdir,
    bundle: true,
    format: "esm",
    splitting: true,
    alias: importMap,
    write: false,
  });
  return outputFiles;
}

/** esm/: the library for bundlers, and the command with the packages that it uses. */
export async function bundleModules(dist) {
  for (const { path, text } of await bundle([...ENTRY_POINTS, "cli"], join(dist, "esm"))) {
    write(path, text);
  }
  write(join(dist, "esm/package.json"), '{ "type": "module" }\n');
}

/** script/: the library as CommonJS. esbuild splits only ES modules, so those are converted. */
export async function bundleCommonJs(dist) {
  for (const { path, text } of await bundle(ENTRY_POINTS, join(dist, "script"))) {
    const { code } = await transform(text, { ...TARGET, format: "cjs", banner: '"use strict";' });
    write(path, code);
  }
  write(join(dist, "script/package.json"), '{ "type": "commonjs" }\n');
}
