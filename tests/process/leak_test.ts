import { assertEquals } from "@std/assert";
import { isolated, PID_NAMESPACE } from "../support/isolated.ts";
import { test } from "../support/test.ts";

const leaks = new URL("scenarios/leaks.ts", import.meta.url);
const collecting = { wrap: PID_NAMESPACE, denoFlags: ["-A", "--v8-flags=--expose-gc"] };

for (const target of ["live", "zombie", "gone", "denied"]) {
  test(`no call leaks descriptors or memory on a ${target} process`, ["namespaces"], async () => {
    assertEquals(await isolated(leaks, "leaksOn", { ...collecting, args: [target] }), []);
  });
}

test("the leak test notices a leak", ["namespaces"], async () => {
  const found = await isolated(leaks, "plantedLeaks", collecting);
  assertEquals(found.map((text: string) => text.split(":")[0]), ["descriptors", "memory"]);
});
