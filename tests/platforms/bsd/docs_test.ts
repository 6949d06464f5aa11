// Statements that the manual once got wrong.

import { assert, assertEquals, assertMatch, assertNotMatch, assertThrows } from "@std/assert";
import { NoSuchProcess } from "../../../mod.ts";
import { readPage } from "../../support/recipes.ts";
import { test } from "../../support/test.ts";
import { quirk, testOn, withShell } from "./stand_ins.ts";

test("the table of platforms names the runtimes that FreeBSD and OpenBSD have", () => {
  const page = readPage("docs/platforms.md");
  const runtimesOf = (system: string) => {
    const rows = page.split("\n").map((line) => line.split("|").slice(1, -1));
    return rows.find((cells) => cells[0]?.includes(system))!.at(-1)!;
  };
  for (const runtime of ["Deno", "Node", "Bun"]) assert(runtimesOf("FreeBSD").includes(runtime));
  assert(runtimesOf("OpenBSD").includes("Deno"));
  assertMatch(page, /koffi[^]{0,200}7\.8/);
});

test("the guide for psutil's users names the calls that keep their name but differ", () => {
  const page = readPage("docs/migrating.md");
  assertNotMatch(page, /no\s+other\s+way/);
  const differences = [/createTime\(\)/, /FreeBSD, `getgroups\(\)`/, /Windows.*vms|vms.*Windows/];
  for (const difference of [...differences, /localhost/]) assertMatch(page, difference);
});

testOn(["freebsd"], "groups and a dead process's start differ as that guide says", ({ kit }) => {
  return withShell(async (process, child) => {
    await kit.withFaults(quirk("manyGroups", child.pid, 2), () => {
      assertEquals(process.getgroups(), [100, 101]);
    });
    process.createTime();
    await child.stop();
    assertThrows(() => process.createTime(), NoSuchProcess);
  });
});
