import { readFileSync } from "node:fs";

const { imports } = JSON.parse(readFileSync(new URL("../../deno.json", import.meta.url), "utf8"));

/** deno.json's imports as Node and Bun write them: `npm:a@1/b.js` becomes `a/b.js`. */
export const importMap = Object.fromEntries(
  Object.entries(imports)
    .map(([name, target]) => [name, target.replace(/^npm:(@?[^@]+)@[^/]+/, "$1")])
    .filter(([name, target]) => name !== target),
);
