import { inNamespace } from "../../process/tree/support.ts";
import { test } from "../../support/test.ts";
import { CLANG } from "../support/targets.ts";

const scenarios = new URL("stand_in_scenarios.ts", import.meta.url);
const NEEDS = ["namespaces", "bash", CLANG];

for (const os of ["darwin", "freebsd", "openbsd", "netbsd"]) {
  test(`${os}: 200 random trees leave no survivor, and no bystander is touched`, NEEDS, () => {
    return inNamespace(scenarios, "randomTreesOn", { args: [os] });
  });

  test(`${os}: the last resort never stops a shell's job`, NEEDS, () => {
    return inNamespace(scenarios, "shellSeesNoStop", { args: [os] });
  });
}

test("darwin: an orphan is found by its first parent's unique ID", NEEDS, () => {
  return inNamespace(scenarios, "orphanBetweenLooks");
});
