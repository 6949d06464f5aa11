// Builds the npm package into dist/ with npm's tools alone. `npm pack` and an install from git run
// it as `prepare`. scripts/build_npm.ts builds the same package with dnt.

import { rmSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { bundleCommonJs, bundleModules, write } from "./bundle_dist.mjs";
import { ENTRY_POINTS, finishDist } from "./finish_dist.mjs";

const root = fileURLToPath(new URL("../", import.meta.url));
const dist = join(root, "dist");

/** The declarations that the entry points reach. Checking the source is left to `deno check`. */
function writeDeclarations(outDir) {
  const program = ts.createProgram(ENTRY_POINTS.map((entry) => join(root, `${entry}.ts`)), {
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
  const reached = new Set(ENTRY_POINTS.map((entry) => join(outDir, `${entry}.d.ts`)));
  for (const path of reached) {
    const text = emitted.get(path);
    write(path, text.replace(/((?:from |import\(?) ?"\.[^"]*)\.ts"/g, '$1.js"'));
    for (const { fileName } of ts.preProcessFile(text).importedFiles) {
      reached.add(resolve(dirname(path), fileName.replace(/\.ts$/, ".d.ts")));
    }
  }
}

rmSync(dist, { recursive: true, force: true });
await bundleModules(dist);
await bundleCommonJs(dist);
writeDeclarations(join(dist, "script"));
finishDist(dist);
