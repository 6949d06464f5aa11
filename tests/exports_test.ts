import { assert, assertEquals } from "@std/assert";
import { readFileSync } from "node:fs";
import * as hostpulse from "../mod.ts";
import { exportedSignatures } from "../scripts/generated/exports.ts";
import { projectPath } from "./support/runtime.ts";
import { test } from "./support/test.ts";

// Programs depend on every line. When `deno task generate` changes one, it may only take more.
const listed = readFileSync(projectPath("tests/exports.txt"), "utf8").trimEnd().split(/\r?\n/);

test("mod.ts exports exactly the listed values", () => {
  const names = listed.map((line) => /^(?:async )?(?:class|function|const) (\w+)/.exec(line)?.[1]);
  const inMod = names.filter((name) => name && name !== "observeHost");
  assertEquals(Object.keys(hostpulse).sort(), inMod.sort());
});

test("no export has lost or changed its signature, and none has an any", ["linux"], async () => {
  const current = await exportedSignatures();
  assertEquals(current, listed);
  assert(!current.some((line) => /\bany\b/.test(line)));
});
