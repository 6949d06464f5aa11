import { assertEquals, assertThrows } from "@std/assert";
import { copyFileSync } from "node:fs";
import { basename, join } from "node:path";
import { findProcesses } from "../../mod.ts";
import { withChild, withFolder } from "../support/children.ts";
import { pidsOf, puppetPath, withPuppet } from "../support/puppet.ts";
import { test } from "../support/test.ts";

test("findProcesses refuses a query that could match too much", () => {
  const queries = [
    undefined,
    "node",
    {},
    { name: undefined },
    { name: "" },
    { cmdline: "" },
    { name: 1 },
    { username: /root/ },
    { nmae: "node", username: "root" },
  ];
  for (const query of queries) assertThrows(() => findProcesses(query as never), TypeError);
});

test("findProcesses knows a process by its own name and by its program's", ["cc"], async () => {
  await withFolder(async (folder) => {
    // Longer than the 15 bytes that the kernel keeps of a name.
    const program = `${basename(folder)}-shell`;
    const renamed = basename(folder).slice(-12);
    copyFileSync("/bin/sh", join(folder, program));
    const script = `printf %s ${renamed} >/proc/self/comm; echo; read line`;
    await withChild([join(folder, program), "-c", script], ({ pid }) => {
      for (const name of [program, renamed]) assertEquals(pidsOf(findProcesses({ name })), [pid]);
      assertEquals(findProcesses({ name: program.slice(0, 15) }), []);
    });
  });
});

test("findProcesses leaves out zombies", ["cc"], async () => {
  await withFolder(async (folder) => {
    const name = basename(folder).slice(-12);
    copyFileSync(puppetPath(), join(folder, name));
    await withPuppet(async ({ pid, tell }) => {
      await tell("zombie 0");
      assertEquals(pidsOf(findProcesses({ name })), [pid]);
    }, [join(folder, name)]);
  });
});
