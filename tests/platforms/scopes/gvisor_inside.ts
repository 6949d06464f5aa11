// Scopes under gVisor, which is a PID namespace in itself. gvisor_test.ts runs this file.

import { assertEquals } from "@std/assert";
import { ProcessScope } from "../../../mod.ts";
import * as portable from "../../process/scope/portable.ts";
import { endings } from "../../process/scope/scenarios.ts";
import { test } from "../../support/test.ts";

for (const [name, title] of Object.entries(portable.TITLES)) {
  test(title, () => portable[name as keyof typeof portable.TITLES]());
}

test("a scope promises little, but a killed caller still takes the child itself along", async () => {
  assertEquals(new ProcessScope().guarantees, { envless: false, callerKilled: "none" });
  await portable.takesItsServerAlongWhenKilled((server) => server);
});

test("killOnExit finds a daemon by its environment", async () => {
  const cases = [{ habit: "exits" }, { habit: "stays", signals: ["SIGTERM"] }];
  assertEquals(await endings(cases), ["exits 3", "stays SIGTERM"]);
});
