// Lets Node 20 run this project's TypeScript: `node --import ./scripts/hooks/node_hooks.mjs x.ts`.
import { createHash, randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import module from "node:module";
import { importMap } from "./import_map.mjs";

// @std/assert compares sets with this, which Node 20 lacks.
Set.prototype.symmetricDifference ??= function (other) {
  return new Set([...this, ...other].filter((item) => this.has(item) !== other.has(item)));
};

export function resolve(specifier, context, next) {
  // Our own imports name their files exactly. Node would spend most of its start on checking them.
  if (/^\.\.?\/.*\.ts$/.test(specifier) && context.parentURL?.endsWith(".ts")) {
    return { url: new URL(specifier, context.parentURL).href, shortCircuit: true };
  }
  if (!Object.hasOwn(importMap, specifier)) return next(specifier, context);
  return next(importMap[specifier], { ...context, parentURL: import.meta.url });
}

const CACHE = new URL("../../.cache/node/", import.meta.url);

/** Every test process loads the same files, so each is stripped of its types once. */
function stripTypes(url) {
  const source = readFileSync(new URL(url), "utf8");
  const cached = new URL(createHash("sha256").update(source).digest("hex"), CACHE);
  if (existsSync(cached)) return readFileSync(cached, "utf8");
  const { transform } = module.createRequire(import.meta.url)("sucrase");
  const options = { transforms: ["typescript"], disableESTransforms: true, filePath: url };
  const { code } = transform(source, options);
  try {
    const partial = new URL(randomUUID(), CACHE);
    mkdirSync(CACHE, { recursive: true });
    writeFileSync(partial, code);
    renameSync(partial, cached);
  } catch {
    // A test that runs as another user does without.
  }
  return code;
}

export function load(url, context, next) {
  if (!new URL(url).pathname.endsWith(".ts")) return next(url, context);
  return { format: "module", source: stripTypes(url), shortCircuit: true };
}

// Node 22.15 and later call hooks directly, which is far quicker. An older Node loads this file a
// second time, with the query, on a thread of its own.
if (module.registerHooks) module.registerHooks({ resolve, load });
else if (!import.meta.url.endsWith("?hooks")) module.register(`${import.meta.url}?hooks`);
