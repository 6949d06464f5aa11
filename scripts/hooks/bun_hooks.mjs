// Gives Bun deno.json's import map: `bun --preload ./scripts/hooks/bun_hooks.mjs x.ts`.
import { plugin } from "bun";
import { importMap } from "./import_map.mjs";

plugin({
  name: "import map",
  setup(build) {
    for (const [name, target] of Object.entries(importMap)) {
      build.module(name, async () => ({ exports: { ...await import(target) }, loader: "object" }));
    }
  },
});
