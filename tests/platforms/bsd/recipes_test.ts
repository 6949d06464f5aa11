// The recipes on the systems that have a stand-in and processes, macOS among them.

import { checkRecipe, RECIPE_CHECKS } from "../../support/recipes.ts";
import { test } from "../../support/test.ts";
import { CLANG } from "../support/targets.ts";
import { SYSTEMS } from "./stand_ins.ts";

const url = (path: string) => JSON.stringify(new URL(path, import.meta.url));

/** A module that puts a stand-in behind the public API, and names the platform as it would. */
function setupFor(os: string) {
  const backend = os === "darwin"
    ? `(await import(${url("../darwin/stand_in.ts")})).MACS.arm64.backend()`
    : `(await import(${url("stand_ins.ts")})).bsdStandIn("${os}").backend`;
  return `import process from "node:process";
    import { useBackend } from ${url("../../../src/platform/select.ts")};
    useBackend(${backend});
    Object.defineProperty(process, "platform", { value: "${os}" });`;
}

for (const os of [...SYSTEMS, "darwin"]) {
  for (const title of Object.keys(RECIPE_CHECKS)) {
    test(`${os} stand-in, recipe: ${title}`, [CLANG, "namespaces"], () => {
      // A stand-in serves only the caller's descendants, which orphans remain if it is PID 1.
      return checkRecipe(title, { setup: setupFor(os), asInit: true });
    });
  }
}
