import { assert, assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import process from "node:process";
import { HostpulseError, TableMonitor } from "../../../mod.ts";
import { linuxBackend } from "../../../src/platform/linux/backend.ts";
import { backend, useBackend } from "../../../src/platform/select.ts";
import { withFolder } from "../../support/children.ts";
import { isolated, PID_NAMESPACE } from "../../support/isolated.ts";
import { untilState } from "../../support/puppet.ts";
import { test } from "../../support/test.ts";
import { changelingPath, outlastTick, withChangeling } from "./support.ts";

const NAMESPACES = ["linux", "root", "namespaces"];

function inNamespace(file: string, name: string, ...args: unknown[]) {
  changelingPath();
  return isolated(new URL(file, import.meta.url), name, { wrap: PID_NAMESPACE, args });
}

const rowOf = <Row extends { pid: number }>({ rows }: { rows: Row[] }, pid: number) =>
  rows.find((row) => row.pid === pid)!;

test(
  "after each change, from inside or outside, a sample equals the table",
  NAMESPACES,
  () =>
    withFolder(async (folder) => {
      const reusedRows = await inNamespace("changes.ts", "changeAndCompare", folder, 16, 1);
      assert(reusedRows > 500, `Only ${reusedRows} reads were skipped`);
    }),
);

test(
  "a change shows at once, though the process's CPU clock is a tick behind",
  ["linux"],
  () =>
    withChangeling(async ({ tell, pid }) => {
      const monitor = new TableMonitor(["cmdline"]);
      const retitle = async (title: string) => {
        await tell(`title ${title}`);
        assertEquals(rowOf(monitor.sample(), pid).cmdline, [title]);
      };
      for (let round = 0; round < 10; round++) {
        await untilState(pid, "S");
        monitor.sample();
        await outlastTick();
        await retitle(`woken ${round}`);
      }
      // Now it never leaves its CPU, so nothing but the tick marks its running.
      await tell("never-sleep");
      for (let round = 0; round < 50; round++) await retitle(`running ${round}`);
      monitor.close();
    }),
);

test("with few descriptors it is still right, and the program keeps them", NAMESPACES, async () => {
  const limits = [256, 2048, 256];
  const { beside, without } = await inNamespace("scenarios.ts", "crowdUnderLimits", limits);
  assert(beside[1] >= 1024 && beside[1] < 1100, `${beside[1]} of 2,048 were left`);
  assertEquals([beside[0], beside[2]], [without, without]);
  assert(without > 200);
});

test(
  "descriptors go with their process, with close() and with collection",
  NAMESPACES,
  async () => {
    const { open, afterExits, closed } = await inNamespace("scenarios.ts", "descriptorsHeld");
    assert(open >= 40, `${open} were open`);
    // The caller's own threads may take a descriptor each.
    assert(afterExits <= 15, `${afterExits} were still open`);
    assertEquals(closed, 0);
  },
);

test("a PID that changes hands has exited and started", NAMESPACES, async () => {
  const { pid, born, heir, gone } = await inNamespace("scenarios.ts", "samplesAcrossPidReuse");
  assertEquals([born.started, born.exited], [[pid], []]);
  assert(born.row.cpuPercent > 1 && born.row.cpuPercent <= 100, `${born.row.cpuPercent}%`);
  assertEquals([heir.row.name, heir.started, heir.exited], ["heir", [pid], [pid]]);
  // The heir's clock is below its forerunner's, and its short life must still count.
  assert(heir.row.cpuPercent > 0 && heir.row.cpuPercent < 20, `${heir.row.cpuPercent}%`);
  assertEquals(gone, { row: null, started: [], exited: [pid] });
});

test("a caller that gives up root no longer sees what it is denied", NAMESPACES, async () => {
  const [before, after] = await inNamespace("scenarios.ts", "rowsAfterGivingUpRoot");
  assertEquals(before.name, "changeling");
  assertEquals(after, { pid: before.pid, name: null, cpuPercent: null });
});

test(
  "a step of the clock moves an idle process's createTime",
  ["linux"],
  () =>
    withChangeling(async ({ pid }) => {
      let step = 0;
      const arch = process.arch as "x64" | "arm64";
      const restore = useBackend(linuxBackend({ arch, now: () => Date.now() + step }));
      try {
        await untilState(pid, "S");
        const monitor = new TableMonitor(["createTime"]);
        await outlastTick();
        const before = rowOf(monitor.sample(), pid).createTime!.getTime();
        step = 3_600_000;
        const moved = rowOf(monitor.sample(), pid).createTime!.getTime() - before;
        assert(Math.abs(moved - step) < 50, `It moved by ${moved} ms`);
        monitor.close();
      } finally {
        restore();
      }
    }),
);

test(
  "later samples leave earlier rows alone, and nobody can change one",
  ["linux"],
  () =>
    withChangeling(async ({ tell, pid }) => {
      await tell("title first");
      await untilState(pid, "S");
      const monitor = new TableMonitor(["cmdline"]);
      await outlastTick();
      const first = monitor.sample();
      const copy = structuredClone(first);
      assertThrows(() => rowOf(first, pid).cmdline!.push("more"), TypeError);
      assertStrictEquals(rowOf(monitor.sample(), pid), rowOf(first, pid));
      await tell("title second");
      assertEquals(rowOf(monitor.sample(), pid).cmdline, ["second"]);
      assertEquals(first, copy);
      monitor.close();
    }),
);

test(
  "a sample that fails loses no change",
  ["linux"],
  () =>
    withChangeling(async ({ tell, pid }) => {
      const real = backend();
      const monitor = new TableMonitor(["name"]);
      await tell("name renamed");
      const child = await tell("child");
      await untilState(pid, "S");
      const name: NonNullable<typeof real.process>["calls"]["name"] = (subject) => {
        if (subject.pid === child) throw new Error("broken");
        return real.process!.calls.name!(subject);
      };
      const calls = { ...real.process!.calls, name };
      const restore = useBackend({ ...real, process: { ...real.process!, calls } });
      try {
        assertThrows(() => monitor.sample(), Error, "broken");
      } finally {
        restore();
      }
      await outlastTick();
      const sample = monitor.sample();
      assertEquals([rowOf(sample, pid).name, sample.started.includes(child)], ["renamed", true]);
      monitor.close();
    }),
);

test("a table monitor names a bad field, and refuses a sample once closed", () => {
  assertThrows(() => new TableMonitor(["nmae" as "name"]), RangeError, "nmae");
  assertThrows(() => new TableMonitor("name" as never), TypeError, "fields");
  const monitor = new TableMonitor();
  assertEquals(Object.keys(rowOf(monitor.sample(), process.pid)), ["pid", "cpuPercent"]);
  monitor.close();
  monitor.close();
  assertThrows(() => monitor.sample(), HostpulseError, "closed");
});

test("/proc is listed again only after a fork or an exit", NAMESPACES, async () => {
  const { victim, newcomer, samples } = await withFolder((folder) =>
    inNamespace("scenarios.ts", "listingsBetweenForks", folder)
  );
  const quiet = { listings: 0, started: [], exited: [] };
  assertEquals(samples, [
    quiet,
    { ...quiet, exited: [victim] },
    { ...quiet, listings: 1 },
    quiet,
    { ...quiet, listings: 1, started: [newcomer] },
  ]);
});
