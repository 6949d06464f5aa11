import { buildC } from "../../support/c.ts";
import { projectPath, scriptCommand } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import { GVISOR_NEEDS, outputUnderGvisor } from "../gvisor/gvisor.ts";

function runScenario(module: string, name: string) {
  const call = [new URL(module, import.meta.url).href, name, "[]"];
  return outputUnderGvisor(scriptCommand(projectPath("tests/support/isolated_main.ts"), call));
}

test("gVisor: a tree with a busy member is ended", GVISOR_NEEDS, () => {
  return runScenario("gvisor_scenarios.ts", "busyMember");
});

test("gVisor: 10 random trees leave no survivor", GVISOR_NEEDS, () => {
  // What is built inside the sandbox is thrown away.
  buildC("wild_tree");
  return runScenario("gvisor_scenarios.ts", "someRandomTrees");
});
