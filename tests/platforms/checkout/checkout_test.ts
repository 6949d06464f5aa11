// The README's two commands as a Windows user meets them: in a clone with CRLF line ends, with npm,
// and with no compiler or Unix shell.

import { assertEquals, assertMatch } from "@std/assert";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { join, win32 } from "node:path";
import { toolPath } from "../../../scripts/tools.mjs";
import { withFolder } from "../../support/children.ts";
import { RECIPE_CHECKS } from "../../support/recipes.ts";
import { projectPath } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import { commandUnderWine, windowsExecutable, windowsPath } from "../windows/wine.ts";

/** Checks out the working tree's files, committed or not, as Git for Windows does by default. */
function checkOut(clone: string, gitDir: string) {
  const git = (...args: string[]) =>
    execFileSync("git", [`--git-dir=${gitDir}`, `--work-tree=${projectPath()}`, ...args], {
      cwd: projectPath(),
    });
  git("init", "--quiet");
  git("-c", "core.autocrlf=false", "add", "--all");
  git("-c", "core.autocrlf=true", "checkout-index", "--all", `--prefix=${clone}/`);
}

/** There is no network under Wine, so this puts in place what `npm ci` installs on Windows. */
function installPackages(clone: string) {
  const copy = (from: string, to: string) => execFileSync("cp", ["-a", from, to]);
  copy(projectPath("node_modules/."), join(clone, "node_modules"));
  copy(toolPath("koffi-windows"), join(clone, "node_modules/@koromix"));
}

/** Runs this machine's npm, which is plain JavaScript, on Node for Windows. */
function npm(clone: string, ...args: string[]) {
  const node = windowsExecutable("node");
  const cli = execFileSync("sh", ["-c", 'realpath "$(command -v npm)"'], { encoding: "utf8" });
  return commandUnderWine([node, windowsPath(cli.trim()), ...args], {
    cwd: clone,
    env: {
      WINEPATH: win32.dirname(node),
      NODE_PATH: "",
      CI: "true",
      npm_config_update_notifier: "false",
    },
  });
}

// This runs outside a test, since a whole suite can take longer than one test may.
const { page, start, suite } = await withFolder(async (folder) => {
  const clone = join(folder, "my [clone]");
  checkOut(clone, join(folder, "git"));
  installPackages(clone);
  return {
    page: fs.readFileSync(join(clone, "docs/recipes.md"), "utf8"),
    start: await npm(clone, "start"),
    suite: await npm(clone, "test"),
  };
});

test("the clone has CRLF line ends", () => assertMatch(page, /^[^\n]*\r\n/));

test("npm start works in a Windows clone", () => {
  assertEquals(start.code, 0, start.output);
  assertMatch(start.output, /^Uptime: \d/m);
});

test("npm test passes in a Windows clone", () => {
  assertEquals(suite.code, 0, suite.output.split("failing tests:").at(-1));
});

test("the recipes, the contract and the CLI's tests are not skipped there", () => {
  const passed = suite.output.split("\n").filter((line) => /^✔ .*ms\)\s*$/.test(line));
  const wanted = [...Object.keys(RECIPE_CHECKS), "contract: killTree", "--version"];
  assertEquals(wanted.filter((name) => !passed.some((line) => line.includes(name))), []);
});
