import { assert } from "@std/assert";
import { puppetPath } from "../../support/puppet.ts";
import { output } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import { GVISOR_NEEDS, testsUnderGvisor } from "./gvisor.ts";
import { LACKS, PARTLY_SERVED } from "./lacks.ts";

test("gVisor: the contract passes", GVISOR_NEEDS, async () => {
  const passed = await testsUnderGvisor("tests/contract/contract_test.ts", {
    CONTRACT_UNSERVED: [...Object.keys(LACKS), ...PARTLY_SERVED].join(),
  });
  console.log(`${passed} checks passed`);
  assert(passed >= 50);
});

test("gVisor: its quirks are met, and what it lacks is Unsupported", GVISOR_NEEDS, async () => {
  // What is built inside the sandbox is built slowly, and thrown away.
  puppetPath();
  await testsUnderGvisor("tests/platforms/gvisor/inside.ts");
});

test("the probes of what gVisor lacks can succeed: on this kernel they do", ["linux"], async () => {
  // A kernel may be built without pressure figures.
  for (const [name, probe] of Object.entries(LACKS)) {
    if (name !== "pressure") await output(["sh", "-c", probe]);
  }
});
