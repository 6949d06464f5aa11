import { assertEquals } from "@std/assert";
import { output, projectPath } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";

/** The backend that Node gets where it calls its platform "freebsd" and uname(3) says `system`. */
function backendOn(system: string) {
  const source = (path: string) => JSON.stringify(new URL(`../../../${path}`, import.meta.url));
  const script = `
    Object.defineProperty(process, "platform", { value: "freebsd" });
    Object.defineProperty(process, "arch", { value: "x64" });
    process.getBuiltinModule("node:os").type = () => "${system}";
    console.log((await import(${source("src/platform/select.ts")})).backend().name);`;
  const hooks = projectPath("scripts/hooks/node_hooks.mjs");
  return output(["node", "--import", hooks, "--input-type=module", "--eval", script]);
}

test("Node on DragonFly gets DragonFly's backend, and not FreeBSD's", ["node"], async () => {
  assertEquals([await backendOn("DragonFly"), await backendOn("FreeBSD")], [
    "DragonFly\n",
    "FreeBSD\n",
  ]);
});
