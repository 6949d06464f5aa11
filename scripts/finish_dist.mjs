// The last step of both npm builds, once a folder holds esm/ and script/.

import { appendFileSync, chmodSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";

const require = createRequire(import.meta.url);

/** The library's entry points. The command, cli.ts, is built as an ES module only. */
export const ENTRY_POINTS = ["mod", "otel"];

const NOTICE = `The hostpulse command includes these, each under the MIT License (../LICENSE):
- parts of the Deno standard library, copyright the Deno authors;
- get-east-asian-width, copyright Sindre Sorhus.
`;

/** The files of koffi's binary packages, for the architectures that we have backends for. */
function koffiFiles() {
  const { optionalDependencies } = require("../package-lock.json").packages["node_modules/koffi"];
  return Object.keys(optionalDependencies).flatMap((name) => {
    const [, os, arch] = name.match(/-(\w+)-(x64|arm64)$/) ?? [];
    if (!os) return [];
    const systems = os === "linux" ? [os, "musl"] : [os];
    const binaries = systems.map((system) => `${system}_${arch}/koffi.node`);
    return ["package.json", "index.js", ...binaries].map((file) => `${name}/${file}`);
  });
}

/** From dist/ to the node_modules that holds them: npm's, and the one into which pnpm hoists. */
const MODULE_FOLDERS = ["../..", "../../../../node_modules"];

/**
 * A module that reads koffi's binary as a plain file, which tracers follow and bundlers do not. The
 * package koffi itself is left out, because `@vercel/nft` 1.11 throws on it in a pnpm project;
 * src/ffi/koffi_loader.ts can do without it. Turbopack misses a read that is inside a function.
 */
function tracingHints() {
  const reads = MODULE_FOLDERS.flatMap((folder) =>
    koffiFiles().map((file) =>
      `  require("node:fs").readFileSync(__dirname + "/${folder}/${file}");`
    )
  );
  return `// This never runs. It tells file tracers, such as Next.js's, to ship koffi's binary.
if (globalThis.hostpulseNeverSet) {
${reads.join("\n")}
}
`;
}

/** `Disposable` is in none of the libraries that TypeScript includes by default. */
function referToDisposable(declarations) {
  const reference = '/// <reference lib="esnext.disposable" />\n';
  writeFileSync(declarations, reference + readFileSync(declarations, "utf8"));
}

/**
 * Makes `import` an alias of `require`. With a copy for each, a program that met both would have
 * two of every class, and `instanceof` would fail between them. Only bundlers take esm/.
 */
function writeImportAlias(dist, entry) {
  const names = Object.keys(require(join(dist, `script/${entry}.js`))).sort();
  const bindings = names.map((name) => `  ${name},\n`).join("");
  writeFileSync(
    join(dist, `${entry}.mjs`),
    `import hostpulse from "./script/${entry}.js";\n\nexport const {\n${bindings}} = hostpulse;\n`,
  );
  writeFileSync(join(dist, `${entry}.d.mts`), `export * from "./script/${entry}.js";\n`);
}

/** @param {string} dist An absolute path. */
export function finishDist(dist) {
  writeFileSync(join(dist, "traced.cjs"), tracingHints());
  for (const entry of ENTRY_POINTS) {
    appendFileSync(join(dist, `script/${entry}.js`), '\nrequire("../traced.cjs");\n');
    appendFileSync(join(dist, `esm/${entry}.js`), 'import "../traced.cjs";\n');
    referToDisposable(join(dist, `script/${entry}.d.ts`));
    writeImportAlias(dist, entry);
  }
  writeFileSync(join(dist, "NOTICE"), NOTICE);

  const bin = join(dist, "esm/cli.js");
  writeFileSync(bin, readFileSync(bin, "utf8").replace(/^(#!.*\n)?/, "#!/usr/bin/env node\n"));
  chmodSync(bin, 0o755);
}
