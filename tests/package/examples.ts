// Every code block of these pages, run exactly as printed against the packed package.

import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { copyFileSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import process from "node:process";
import { newestNode, toolPath } from "../../scripts/tools.mjs";
import { SANDBOX } from "../process/scope/sandbox.ts";
import { output, projectPath } from "../support/runtime.ts";
import { test } from "../support/test.ts";
import { type CodeBlock, codeBlocks } from "./code_blocks.ts";
import { addTool, installedProject, NEEDS, scratch, tarball } from "./installed.ts";

const PAGES = ["README.md", "docs/recipes.md", "docs/metrics.md"];
const EXAMPLE_NEEDS = [...NEEDS, "root", "namespaces", "ip", "git"];

/** These would run this test again. .ci/run has each of them as a step instead. */
const WHOLE_SUITE = /^(npm test|deno task test\S*|bash \.ci\/run)(?=\s*(#|$))/;

async function exampleProject() {
  const cwd = await installedProject("examples");
  await addTool(cwd, toolPath("otel-prometheus"));
  copyFileSync(await tarball(), join(cwd, basename(await tarball())));
  return cwd;
}

/** The files that git knows, with the development tools already in place. */
async function clone() {
  const cwd = mkdtempSync(join(scratch, "clone-"));
  const copy = 'git ls-files -z | xargs -0 cp --parents -t "$0" && cp -a node_modules "$0"';
  await output(["sh", "-c", copy, cwd], { cwd: projectPath() });
  return cwd;
}

function withoutWholeSuites(code: string) {
  const steps = readFileSync(projectPath(".ci/run"), "utf8");
  return code.split("\n").filter((line) => {
    const [command] = line.match(WHOLE_SUITE) ?? [];
    if (!command || command.endsWith(".ci/run")) return !command;
    assertMatch(steps, new RegExp(`^step suite ${command}$`, "m"));
    return false;
  }).join("\n");
}

/** Gives what the block prints, and fails unless it ends well. */
async function runBlock({ language, code, until, withServer, inClone }: CodeBlock) {
  const commands: Record<string, () => string[]> = {
    js: () => ["node", "example.js"],
    ts: () => [newestNode(), "example.ts"],
    sh: () => ["bash", "-e", "-o", "pipefail", "example.sh"],
  };
  assert(language in commands, `A block must be js, ts, sh or text, not "${language}"`);
  const cwd = await (inClone ? clone() : exampleProject());
  writeFileSync(join(cwd, `example.${language}`), inClone ? withoutWholeSuites(code) : code);
  const folders = [join(cwd, "node_modules/.bin"), projectPath("node_modules/.bin")];
  const env = {
    PATH: [...folders, process.env.PATH].join(":"),
    npm_config_offline: "true",
    npm_config_prefix: join(cwd, "global"),
    DENO_INSTALL_ROOT: join(cwd, "global"),
  };
  const example = JSON.stringify({ command: commands[language](), until, withServer });
  const runner = ["node", projectPath("tests/package/run_example.mjs"), example];
  return await output([...SANDBOX, ...runner], { cwd, env });
}

for (const page of PAGES) {
  const markdown = readFileSync(projectPath(page), "utf8");
  const blocks = codeBlocks(markdown);
  test(`${page}: every fence belongs to a block that was found`, () => {
    assert(blocks.length > 0);
    assertEquals(markdown.match(/^ *(```|~~~)/gm)!.length, 2 * blocks.length);
  });
  for (const block of blocks.filter(({ language }) => language !== "text")) {
    test(`${page}:${block.line} runs as printed`, EXAMPLE_NEEDS, async () => {
      const printed = await runBlock(block);
      if (block.prints) assertMatch(printed, new RegExp(block.prints, "m"));
    });
  }
}

test("an example that fails is a test that fails", EXAMPLE_NEEDS, async () => {
  const [wrongName, wrongCommand] = codeBlocks(
    '```js\nimport "@hostpulse/hostpulse";\n```\n```sh\nhostpulse nonsense | cat\ntrue\n```',
  );
  await assertRejects(() => runBlock(wrongName), Error, "ERR_MODULE_NOT_FOUND");
  await assertRejects(() => runBlock(wrongCommand), Error, "ended with 2");
});
