import { assertEquals, assertMatch } from "@std/assert";
import { readFileSync } from "node:fs";
import {
  checkRecipe,
  firstExample,
  LIBRARY,
  readPage,
  RECIPE_CHECKS,
  recipes,
  runExample,
} from "./support/recipes.ts";
import { test } from "./support/test.ts";

test("every recipe is checked", () => {
  assertEquals([...recipes().keys()], Object.keys(RECIPE_CHECKS));
});

for (const title of Object.keys(RECIPE_CHECKS)) test(`recipe: ${title}`, () => checkRecipe(title));

test("the recipe raises a low limit on open files as far as the hard one", ["posix"], async () => {
  // Runtimes raise the limit as they start, so it is lowered from inside.
  const setup = `import { setrlimit } from "${LIBRARY}";
    setrlimit("nofile", { soft: 100, hard: 900 });`;
  const printed = await runExample(recipes().get("Raise the open-file limit")!, { setup });
  assertEquals(printed, "Up to 900 open files\n");
});

test("the recipe gives one worker to one CPU", ["linux", "taskset"], async () => {
  const cpu = /Cpus_allowed_list:\s(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))![1];
  const code = recipes().get("Size a worker pool in a container")!;
  assertEquals(await runExample(code, { wrap: ["taskset", "-c", cpu] }), "1 workers\n");
});

test("the README's example runs", async () => {
  const printed = await runExample(firstExample(readPage("README.md")));
  assertMatch(printed, /^Up for \d.*\nEnded [12] process\n$/s);
});
