// The release build: `deno task build:npm` leaves a package in npm/, ready for `npm publish`.
// dnt makes the library and its declarations. The ES modules and the metadata are those of
// scripts/build_dist.mjs, so both packages have the same dependencies.

import { build } from "@deno/dnt";
import { fileURLToPath } from "node:url";
import { bundleModules } from "./bundle_dist.mjs";
import { ENTRY_POINTS, finishDist } from "./finish_dist.mjs";

Deno.chdir(fileURLToPath(new URL("../", import.meta.url)));

function readJson(path: string): Record<string, unknown> {
  return JSON.parse(Deno.readTextFileSync(path));
}

const { scripts: _scripts, devDependencies: _tools, ...manifest } = readJson("package.json");

Deno.mkdirSync("npm", { recursive: true });
Deno.removeSync("npm", { recursive: true });

await build({
  // Given cli.ts, dnt would make the whole of deno-std a dependency.
  entryPoints: ENTRY_POINTS.map((entry: string) => {
    return { name: entry === "mod" ? "." : `./${entry}`, path: `./${entry}.ts` };
  }),
  outDir: "./npm/dist",
  importMap: "./deno.json",
  package: { name: manifest.name as string, version: manifest.version as string },
  shims: {},
  compilerOptions: { target: "ES2022", lib: ["ESNext", "DOM"] },
  esModule: false,
  declaration: "inline",
  declarationMap: false,
  skipSourceOutput: true,
  skipNpmInstall: true,
  // `deno check` covers the source, and tests/package the result.
  typeCheck: false,
  test: false,
});

const imported = Object.keys(readJson("npm/dist/package.json").dependencies ?? {});
if (imported.length > 0) throw new Error(`The library must not import ${imported.join(", ")}`);

// dnt takes its folder for the package's root.
for (const name of ["package.json", ".npmignore"]) Deno.removeSync(`npm/dist/${name}`);
Deno.writeTextFileSync("npm/package.json", `${JSON.stringify(manifest, null, 2)}\n`);
for (const name of ["LICENSE", "README.md"]) Deno.copyFileSync(name, `npm/${name}`);

const dist = Deno.realPathSync("npm/dist");
await bundleModules(dist);
finishDist(dist);
