import process from "node:process";
import { projectPath } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import { GVISOR_NEEDS, outputUnderGvisor } from "../gvisor/gvisor.ts";

test("gVisor: a scope keeps what it promises", GVISOR_NEEDS, async () => {
  const file = "tests/platforms/scopes/gvisor_inside.ts";
  // The shell stays as PID 1, which reaps the orphans.
  const init = ["sh", "-c", '"$@"; exit $?', "sh"];
  const command = [...init, process.execPath, "test", "-A", "--no-check", file];
  await outputUnderGvisor(command, { cwd: projectPath(), env: { CI: "true", NO_COLOR: "1" } });
});
