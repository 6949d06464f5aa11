import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { readFileSync } from "node:fs";
import { NoSuchProcess, Process, ProcessMonitor } from "../../../mod.ts";
import { CpuLedger, type Reading } from "../../../src/process/monitor/cpu_ledger.ts";
import { withChild } from "../../support/children.ts";
import { untilState, withPuppet } from "../../support/puppet.ts";
import { test } from "../../support/test.ts";
import { asRoot, SANDBOX_NEEDS } from "../scope/sandbox.ts";
import { changelingPath, withChangeling } from "./support.ts";

function cpuSeconds(monitor: ProcessMonitor) {
  const { cpuPercent, elapsed } = monitor.sample();
  assert(cpuPercent >= 0);
  return cpuPercent / 100 * elapsed;
}

test(
  "a sample covers the time since the one before, and not the children",
  ["linux"],
  () =>
    withPuppet(async ({ tell, pid, process }) => {
      await tell("burn 100");
      await untilState(pid, "S");
      const monitor = new ProcessMonitor(pid);
      await tell("burn 200");
      await tell("jobs 1 100");
      await untilState(pid, "S");
      assertAlmostEquals(cpuSeconds(monitor), 0.2, 0.03);
      const { cpuPercent, rss, processes } = monitor.sample();
      assertEquals([cpuPercent, rss, processes], [0, process.memoryInfo().rss, 1]);
    }),
);

for (const [jobs, ms, depth] of [[1000, 1, 1], [12, 60, 2]]) {
  test(
    `a build of ${jobs} jobs is counted exactly once`,
    ["linux"],
    () =>
      withPuppet(async ({ tell, process }) => {
        const before = await tell("cpu");
        const monitor = new ProcessMonitor(process, { tree: true });
        let [counted, done] = [0, false];
        const build = tell(`jobs ${jobs} ${ms} ${depth}`).then(() => done = true);
        while (!done) {
          counted += cpuSeconds(monitor);
          await new Promise((resolve) => setTimeout(resolve, 3));
        }
        await build;
        const byGetrusage = (await tell("cpu") - before) / 1000;
        assertAlmostEquals(counted + cpuSeconds(monitor), byGetrusage, 0.06);
      }),
  );
}

test(
  "an orphan's leaving takes nothing away; memory sums over the tree",
  ["linux"],
  () =>
    withPuppet(async ({ tell, process }) => {
      const monitor = new ProcessMonitor(process, { tree: true });
      const orphan = new Process(await tell("chain 2 200"));
      const parent = orphan.parent()!;
      assertAlmostEquals(cpuSeconds(monitor), 0.2, 0.04);
      const { rss, processes } = monitor.sample();
      const sum = [process, parent, orphan].reduce((sum, each) => sum + each.memoryInfo().rss, 0);
      assertEquals(processes, 3);
      assertAlmostEquals(rss, sum, sum / 5);
      parent.kill();
      await tell(`reap ${parent.pid}`);
      await tell("burn 100");
      assertAlmostEquals(cpuSeconds(monitor), 0.1, 0.04);
      assertEquals(monitor.sample().processes, 1);
    }),
);

test("a monitor throws NoSuchProcess once its target is gone", ["linux"], async () => {
  const monitors = await withPuppet(({ pid }) =>
    [false, true].map((tree) => new ProcessMonitor(pid, { tree }))
  );
  for (const monitor of monitors) assertThrows(() => monitor.sample(), NoSuchProcess);
});

test("a child reaped between the reading of its parent and its own counts once", () => {
  const [parent, child] = [{ pid: 1, stamp: 1 }, { pid: 2, stamp: 2 }];
  const parentWith = (reaped: number) => ({ identity: parent, parent: null, own: 0, reaped });
  const ledger = new CpuLedger(() => false);
  const steps = [
    [parentWith(0), { identity: child, parent, own: 5, reaped: 0 }],
    [parentWith(0)],
    [parentWith(6)],
    [parentWith(8)],
  ];
  assertEquals(steps.map((readings) => ledger.advance(readings)), [5, 0, 1, 2]);
});

test("an orphan's time is neither taken from others nor counted again", () => {
  const [top, middle, parent, orphan] = [1, 2, 3, 4].map((pid) => ({ pid, stamp: pid }));
  const pair = (topReaped: number, middleReaped: number) => [
    { identity: top, parent: null, own: 0, reaped: topReaped },
    { identity: middle, parent: top, own: 0, reaped: middleReaped },
  ];
  const all = [
    ...pair(0, 0),
    { identity: parent, parent: middle, own: 1, reaped: 0 },
    { identity: orphan, parent, own: 5, reaped: 0 },
  ];
  const count = (orphanLives: boolean, ...steps: Reading[][]) => {
    const ledger = new CpuLedger((process) => orphanLives && process === orphan);
    return [all, ...steps].map((readings) => ledger.advance(readings));
  };
  // It lives on while another child uses 2 seconds, and then turns up under a subreaper.
  const adopted = { identity: orphan, parent: top, own: 6, reaped: 0 };
  assertEquals(count(true, pair(0, 3), [...pair(0, 3), adopted]), [6, 2, 1]);
  // The subreaper reaps it before the next sample.
  assertEquals(count(false, pair(5, 1), pair(5, 3)), [6, 0, 2]);
});

test("what the rounding of a parent's figure holds back is not counted again later", () => {
  const parent = { pid: 1, stamp: 1 };
  const ledger = new CpuLedger(() => false, 1);
  let counted = 0;
  // Each child is seen with all of its 0.75 seconds, and its parent's figure moves in whole seconds.
  for (let children = 0; children < 100; children++) {
    const reaper = { identity: parent, parent: null, own: 0, reaped: Math.floor(children * 0.75) };
    const child = { identity: { pid: 2 + children, stamp: 2 }, parent, own: 0.75, reaped: 0 };
    for (const readings of [[reaper], [reaper], [reaper, child]]) {
      counted += ledger.advance(readings);
    }
  }
  assertEquals(counted, 75);
});

function kernelPss(pid: number) {
  const rollup = readFileSync(`/proc/${pid}/smaps_rollup`, "utf8");
  return 1024 * Number(/^Pss: +(\d+)/m.exec(rollup)![1]);
}

test(
  "the footprint of a tree that shares memory is the kernel's summed PSS",
  ["linux"],
  () =>
    withChangeling(async ({ tell, handle, process }) => {
      await tell("touch 64");
      await tell("children 7");
      const monitor = new ProcessMonitor(handle, { tree: true, footprint: true });
      const { footprint, rss, processes } = monitor.sample();
      const pss = [process, ...process.children()].reduce(
        (sum, { pid }) => sum + kernelPss(pid),
        0,
      );
      assertEquals(processes, 8);
      assertAlmostEquals(footprint!, pss, pss * 0.05);
      assert(footprint! < 80 * 2 ** 20 && rss > 500 * 2 ** 20, `${footprint} and ${rss} bytes`);

      const alone = new ProcessMonitor(handle, { footprint: true }).sample().footprint!;
      assertAlmostEquals(alone, kernelPss(process.pid), alone * 0.05);
      assertEquals(new ProcessMonitor(handle, { tree: true }).sample().footprint, null);
    }),
);

test("a child that did not start, or has been reaped, is never the caller", ["linux"], async () => {
  assertThrows(() => new ProcessMonitor({ pid: undefined }), TypeError, "start");
  assertThrows(() => new ProcessMonitor(1, { footprint: 1 as never }), TypeError, "footprint");
  const reaped = await withChild([changelingPath()], ({ handle }) => handle);
  assertThrows(() => new ProcessMonitor(reaped), NoSuchProcess);
});

const SCENARIOS = new URL("scenarios.ts", import.meta.url);

test(
  "a scope's monitor follows orphans, and leaves out a newcomer's past",
  SANDBOX_NEEDS,
  async () => {
    changelingPath();
    const [empty, joined, worked, orphaned, closed] = await asRoot(SCENARIOS, "samplesOfScope");
    assertEquals(empty, { seconds: 0, processes: 0, footprint: 0 });
    assertEquals([joined.processes, worked.processes, orphaned.processes], [1, 3, 2]);
    assertAlmostEquals(joined.seconds, 0, 0.03);
    assertAlmostEquals(worked.seconds, 0.1, 0.03);
    assert(orphaned.footprint > 0);
    assertEquals(closed, empty);
  },
);

test("a member whose footprint is denied is charged its rss", SANDBOX_NEEDS, async () => {
  changelingPath();
  const { own, root, tree } = await asRoot(SCENARIOS, "footprintsWhereDenied");
  assertEquals(root.footprint, null);
  assertAlmostEquals(tree.footprint, own.footprint + root.rss, 8 * 2 ** 20);
  assert(root.rss > 64 * 2 ** 20);
});
