import { assert, assertEquals } from "@std/assert";
import { Process } from "../../../mod.ts";
import type { ProcessBackend } from "../../../src/platform/interface/process.ts";
import { useBackend } from "../../../src/platform/select.ts";
import { isolated, PID_NAMESPACE } from "../../support/isolated.ts";
import { pidsOf, withPuppet } from "../../support/puppet.ts";
import { output } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import { openedDuring, useOldKernel } from "../altered_kernel.ts";

const churn = new URL("../scenarios/churn.ts", import.meta.url);

for (const old of [false, true]) {
  const route = old ? "by a scan" : "by the kernel's list";
  test(`children of every thread are found ${route}`, ["linux", "pgrep"], async () => {
    const restore = old ? useOldKernel() : () => {};
    await withPuppet(async ({ tell, process, pid }) => {
      for (const command of ["child", "thread-child", "thread-child", "zombie 0"]) {
        await tell(command);
      }
      const deepest = await tell("chain 3");
      const listed = (await output(["pgrep", "-P", `${pid}`])).trim().split("\n").map(Number);
      assertEquals([pidsOf(process.children()), listed.length], [listed, 5]);
      const all = process.children({ recursive: true });
      assertEquals([all.length, all.at(-1)!.pid], [7, deepest]);
    }).finally(restore);
  });
}

test(
  "listing descendants opens nothing outside the subtree",
  ["linux"],
  () =>
    withPuppet(async ({ tell, pid }) => {
      await tell("chain 3");
      let tree: number[] = [];
      const opened = openedDuring(() =>
        tree = pidsOf(new Process(pid).children({ recursive: true }))
      );
      const ofOthers = opened.filter((path) => !path.startsWith("/proc/self/"));
      const touched = new Set(ofOthers.map((path) => Number(path.split("/")[2])));
      assertEquals(touched, new Set([pid, ...tree]));
    }),
);

test("no living child is missed while its siblings exit", ["namespaces"], async () => {
  await isolated(churn, "childrenAmongExits", { wrap: PID_NAMESPACE });
});

test("under constant forking, nothing but NoSuchProcess is thrown", ["namespaces"], async () => {
  const { queries, vanished } = await isolated(churn, "queriesAmongExits", { wrap: PID_NAMESPACE });
  assert(queries > 2000 && vanished > 0, `${queries} queries, ${vanished} met an exit`);
});

/** A system whose processes are the given [pid, ppid, stamp] triples. */
function useFamily(rows: number[][]) {
  const subjects = rows.map(([pid, ppid, stamp]) => ({ pid, ppid, stamp, close() {} }));
  const process: Partial<ProcessBackend<typeof subjects[number]>> = {
    calls: { ppid: ({ ppid }) => ppid },
    open: (pid) => subjects.find((subject) => subject.pid === pid)!,
    scan: (_, visit) => subjects.forEach(visit),
  };
  return useBackend({ name: "a fixture", limitIds: {}, calls: {}, process: process as never });
}

test("a loop of parents ends, and an older process is not a child", () => {
  const restore = useFamily([[1, 3, 50], [2, 1, 50], [3, 2, 50], [4, 1, 10], [5, 5, 60]]);
  try {
    assertEquals(pidsOf(new Process(1).children({ recursive: true })), [2, 3]);
    assertEquals(new Process(1).parents().map(({ pid }) => pid), [3, 2]);
    assertEquals([new Process(4).parent(), new Process(5).parent()], [null, null]);
    assertEquals(new Process(5).children(), []);
  } finally {
    restore();
  }
});
