// Builds the npm package into dist/ with npm's tools alone. `npm pack` and an install from git run
// it as `prepare`. scripts/build_npm.ts builds the same package with dnt.

import { buildSync } from "esbuild";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { importMap } from "./hooks/import_map.mjs";
import { finishDist } from "./finish_dist.mjs";

const root = fileURLToPath(new URL("../", import.meta.url));
const dist = join(root, "dist");

function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

function bundle(folder, type, options) {
  buildSync({
    absWorkingDir: root,
    outdir: join(dist, folder),
    bundle: true,
    platform: "node",
    target: "node20",
    alias: importMap,
    logLevel: "warning",
    ...options,
  });
  write(join(dist, folder, "package.json"), `${JSON.stringify({ type })}\n`);
}

/** The declarations that mod.ts reaches. Checking the source is left to `deno check`. */
function writeDeclarations(outDir) {
  const program = ts.createProgram([join(root, "mod.ts")], {
    outDir,
    rootDir: root,
    declaration: true,
    emitDeclarationOnly: true,
    noCheck: true,
    strict: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.Preserve,
    types: [],
  });
  const emitted = new Map();
  const { diagnostics } = program.emit(undefined, (path, text) => emitted.set(resolve(path), text));
  if (diagnostics.length > 0) {
    throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost({})));
  }
  const reached = new Set([join(outDir, "mod.d.ts")]);
  for (const path of reached) {
    const text = emitted.get(path);
    write(path, text.replace(/((?:from |import\(?) ?"\.[^"]*)\.ts"/g, '$1.js"'));
    for (const { fileName } of ts.preProcessFile(text).importedFiles) {
      reached.add(resolve(dirname(path), fileName.replace(/\.ts$/, ".d.ts")));
    }
  }
}

rmSync(dist, { recursive: true, force: true });
// Splitting keeps each subcommand in a file that loads only when it is asked for.
bundle("esm", "module", { entryPoints: ["mod.ts", "cli.ts"], format: "esm", splitting: true });
bundle("script", "commonjs", {
  entryPoints: ["mod.ts"],
  format: "cjs",
  banner: { js: '"use strict";' },
});
writeDeclarations(join(dist, "script"));
finishDist(dist);
