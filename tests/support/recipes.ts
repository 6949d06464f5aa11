// Running the examples of docs/recipes.md against the source, on any platform or stand-in.

import { assert, assertMatch, assertRejects } from "@std/assert";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { withFolder } from "./children.ts";
import { PID_NAMESPACE } from "./isolated.ts";
import { lacks } from "./needs.ts";
import { output, projectPath, scriptCommand } from "./runtime.ts";

export const LIBRARY = new URL("../../mod.ts", import.meta.url).href;

/** A page of this project with LF line ends, whatever Git has made of them. */
export function readPage(page: string) {
  return readFileSync(projectPath(page), "utf8").replaceAll("\r\n", "\n");
}

export const firstExample = (text: string) => /```[jt]s\n(.*?)```/s.exec(text)![1];

/** The example under each heading. */
export function recipes() {
  const sections = readPage("docs/recipes.md").split(/^## /m).slice(1);
  return new Map(sections.map((text) => [text.split("\n")[0], firstExample(text)]));
}

/** On Linux an example runs where it can reach no other process, if that can be had. */
function sandbox(asInit: boolean) {
  const init = asInit ? [] : ["sh", "-c", '"$@"; exit $?', "sh"];
  return lacks(["namespaces"]) ? [] : [...PID_NAMESPACE, ...init];
}

export interface ExampleOptions {
  /** A module to run before the example. */
  setup?: string;
  /** Code to run after it, in the same process. `printed` holds what the example logged. */
  after?: string;
  /** The command that wraps the runtime. */
  wrap?: string[];
  /** Makes the example PID 1 of its sandbox, so that it inherits its orphans. */
  asInit?: boolean;
}

/** Gives what the example prints. */
export function runExample(code: string, options: ExampleOptions = {}) {
  const { setup = "", after = "", wrap = [], asInit = false } = options;
  const files = {
    "package.json": '{ "type": "module" }',
    "setup.ts": setup,
    "example.ts": code.replace('"hostpulse"', JSON.stringify(LIBRARY)),
    "main.ts": `import "./setup.ts";
      const { log } = console;
      let printed = "";
      console.log = (...words) => (printed += words.join(" ") + "\\n", log(...words));
      await import("./example.ts");
      ${after}`,
  };
  return withFolder((folder) => {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    return output([...sandbox(asInit), ...wrap, ...scriptCommand(join(folder, "main.ts"))]);
  });
}

/** What each recipe must print, on every platform. */
export const RECIPE_CHECKS: Record<string, (printed: string) => unknown> = {
  "Run a dev server and leave nothing behind": async (printed) => {
    assertMatch(printed, /^Port \d+ says hello\n0 left behind\n$/);
    const socket = connect(Number(/\d+/.exec(printed)), "127.0.0.1");
    await assertRejects(() => once(socket, "connect"), Error, "ECONNREFUSED");
  },
  // Windows gives a console's host to a program that has none.
  "Stop a build's whole tree": (printed) => {
    assertMatch(printed, /^Ended [3-6] processes; 0 would not end\n$/);
  },
  "Watch a child's memory": (printed) => {
    assert(Number(/^Over budget, at (\d+) MiB\n$/.exec(printed)?.[1]) >= 200, printed);
  },
  "Raise the open-file limit": (printed) => {
    assertMatch(printed, /^(Up to \d{3,}|No limit on) open files\n$/);
  },
  "Size a worker pool in a container": (printed) => assertMatch(printed, /^[1-9]\d* workers\n$/),
};

/** Runs a recipe and checks it while its process lives, since a sandbox's end would tidy up. */
export async function checkRecipe(title: string, options?: ExampleOptions) {
  const after = `const { RECIPE_CHECKS } = await import(${JSON.stringify(import.meta.url)});
    await RECIPE_CHECKS[${JSON.stringify(title)}](printed);
    log("checked");`;
  assertMatch(await runExample(recipes().get(title)!, { ...options, after }), /\nchecked\n$/);
}
