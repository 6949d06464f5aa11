import { assertRejects } from "@std/assert";
import { runCommand } from "../../../src/cli/subcommands.ts";
import { UsageError } from "../../../src/cli/usage.ts";
import { testScenarios } from "../../process/scope/batch.ts";
import { asRoot } from "../../process/scope/sandbox.ts";
import { test } from "../../support/test.ts";

testScenarios(
  new URL("kill_scenarios.ts", import.meta.url),
  {
    byPid: "kill PID ends the tree gracefully, and --dry-run only lists it",
    byPort: "kill :PORT returns once the port is free",
    byName: "kill NAME matches exactly, and needs --all for several",
    onATerminal: "kill NAME asks on a terminal",
    sparesItsOwnLine: "kill never ends itself, its ancestors or PID 1",
    withOptions: "kill takes --no-tree, --signal and --grace, and then uses force",
    asAnotherUser: "kill names what it may not end, and exits with 1",
  },
  ["cc", "script"],
  asRoot,
);

test("kill names a bad target, signal or grace time before it looks for anything", async () => {
  const cases = [
    [[], "a target is needed"],
    [[""], 'bad target ""'],
    [["--", "-1"], 'bad PID "-1"'],
    [["-9", "x"], 'unknown flag "-9"'],
    [[":0"], 'bad port "0"'],
    [[":http"], 'bad port "http"'],
    [["x", "--signal", "0"], 'bad signal "0"'],
    [["x", "--signal", "999"], 'bad signal "999"'],
    [["x", "--signal", "TREM"], 'bad signal "TREM"'],
    [["x", "--grace=-1"], 'bad grace time "-1"'],
    [["x", "--grace", "soon"], 'bad grace time "soon"'],
  ] as const;
  for (const [args, message] of cases) {
    await assertRejects(() => runCommand("kill", ["--dry-run", ...args]), UsageError, message);
  }
});
