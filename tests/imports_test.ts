// Holds the layers of docs/architecture.md. Imports of types count too.

import { assert, assertEquals } from "@std/assert";
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { projectPath } from "./support/runtime.ts";
import { test } from "./support/test.ts";

type Graph = Map<string, string[]>;

/** From the top down. A file may import from its own layer and from those below. */
const LAYERS = [
  /^src\/cli\//,
  /^src\/otel\//,
  /^src\/(resource|system|uptime)\//,
  /^src\/process\//,
  /^src\/platform\/select/,
  /^src\/platform\/(?!interface|common)/,
  /^src\/platform\/common\//,
  /^src\/platform\/interface\//,
  /^src\/ffi\//,
  /^src\/runtime\//,
  /^src\/(types\/)?\w+\.ts$/,
];

function importsOf(file: string) {
  const code = readFileSync(projectPath(file), "utf8").replace(/\/\*[^]*?\*\//g, "");
  return [...code.matchAll(/\b(?:from|import)\s*\(?"(\.[^"]+)"/g)]
    .map(([, path]) => posix.join(posix.dirname(file), path));
}

function filesIn(folder: string): string[] {
  return readdirSync(projectPath(folder), { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? filesIn(`${folder}/${entry.name}`) : `${folder}/${entry.name}`
  );
}

function circlesIn(graph: Graph) {
  const circles: string[] = [];
  const seen = new Set<string>();
  function visit(file: string, path: string[]) {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(" > "));
    if (seen.has(file)) return;
    seen.add(file);
    for (const next of graph.get(file) ?? []) visit(next, [...path, file]);
  }
  for (const file of graph.keys()) visit(file, []);
  return circles;
}

function upwardImports(graph: Graph) {
  const layerOf = (file: string) => LAYERS.findIndex((layer) => layer.test(file));
  return [...graph].flatMap(([file, imports]) =>
    imports.filter((path) => layerOf(file) < 0 || layerOf(path) < layerOf(file))
      .map((path) => `${file} > ${path}`)
  );
}

const source: Graph = new Map(filesIn("src").map((file) => [file, importsOf(file)]));

test("no file of the source imports itself by way of others", () => {
  assert(source.get("src/system/memory.ts")!.includes("src/platform/select.ts"));
  assertEquals(circlesIn(source), []);
  assertEquals(circlesIn(new Map([["a", ["b"]], ["b", ["a"]]])), ["a > b > a"]);
});

test("imports run down the layers", () => {
  assertEquals(upwardImports(source), []);
  assertEquals(upwardImports(new Map([["src/ffi/a.ts", ["src/cli/b.ts"]]])).length, 1);
});

test("npm start needs nothing from tests/", () => {
  const { start } = JSON.parse(readFileSync(projectPath("package.json"), "utf8")).scripts;
  const reached = new Set<string>(start.match(/[\w/]+\.(?:mjs|ts)/g));
  for (const file of reached) {
    for (const path of importsOf(file.replace(/^\//, ""))) reached.add(path);
  }
  assert(reached.has("src/cli/main.ts"));
  assertEquals([...reached].filter((file) => file.includes("tests/")), []);
});
