// The metrics on Deno, Node and Bun, under gVisor and under Wine.

import { assertMatch } from "@std/assert";
import { newestNode, toolPath, toolProgram } from "../../../scripts/tools.mjs";
import { projectPath, run } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import { GVISOR_NEEDS, testsUnderGvisor } from "../gvisor/gvisor.ts";
import { reportFromWine, WINDOWS_RUNTIMES } from "../windows/wine.ts";
import "./with_sdk.ts";

const FILE = "tests/platforms/otel/with_sdk.ts";

// No sandbox can install them.
for (const tool of ["otel-prometheus", "otel-sdk-2"]) toolPath(tool);

const COMMANDS = {
  Node: () => [newestNode(), "--import=./scripts/hooks/node_hooks.mjs", "--test-reporter=spec"],
  Bun: () => [toolProgram("bun"), "test", "--preload=./scripts/hooks/bun_hooks.mjs"],
};

for (const [name, command] of Object.entries(COMMANDS)) {
  test(`the metrics on ${name}`, ["linux"], async () => {
    const { code, stdout, stderr } = await run([...command(), `./${FILE}`], { cwd: projectPath() });
    assertMatch(`exit ${code}\n${stdout}${stderr}`, /^exit 0\n[^]*(pass [1-9]|[1-9] pass)/);
  });
}

test("the metrics under gVisor", GVISOR_NEEDS, () => testsUnderGvisor(FILE));

for (const runtime of WINDOWS_RUNTIMES) await reportFromWine(runtime, FILE);
