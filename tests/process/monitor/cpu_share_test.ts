import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import fc from "fast-check";
import { cpuCount, ProcessMonitor, TableMonitor } from "../../../mod.ts";
import { backend, useBackend } from "../../../src/platform/select.ts";
import { SampleInterval } from "../../../src/process/monitor/cpu_share.ts";
import { test } from "../../support/test.ts";
import { pause, withChangeling } from "./support.ts";

/** Each kind of monitor on one process. */
function withMonitors(
  pid: number,
  use: (sample: () => { cpuPercent: number; elapsed: number }[]) => Promise<void>,
) {
  const table = new TableMonitor();
  const monitors = [new ProcessMonitor(pid), new ProcessMonitor(pid, { tree: true })];
  return use(() => {
    const { rows, elapsed } = table.sample();
    const cpuPercent = rows.find((row) => row.pid === pid)!.cpuPercent!;
    return [{ cpuPercent, elapsed }, ...monitors.map((monitor) => monitor.sample())];
  }).finally(() => table.close());
}

test(
  "a steady 4% load reads within 1 of that in 9 of 10 samples of 100 ms",
  ["linux"],
  () =>
    withChangeling(async ({ tell, pid }) => {
      await tell("steady 4");
      await withMonitors(pid, async (sample) => {
        const seen: number[][] = [];
        const isNear = (kind: number) => (percents: number[]) => Math.abs(percents[kind] - 4) <= 1;
        // On a crowded machine the load itself is unsteady at times, so any 10 in a row will do.
        while (![0, 1, 2].every((kind) => seen.slice(-10).filter(isNear(kind)).length >= 9)) {
          assert(seen.length < 100, `The samples were ${seen.join("; ")}`);
          await pause(100);
          seen.push(sample().map(({ cpuPercent }) => cpuPercent));
        }
      });
    }),
);

test(
  "one thread never reads above 100%, and none of its time is lost",
  ["linux"],
  () =>
    withChangeling(async ({ tell, process }) => {
      const busy = (await tell("busy 100"), process.children()[0]);
      const used = () => busy.cpuTimes().user + busy.cpuTimes().system;
      await withMonitors(busy.pid, async (sample) => {
        const counted = [0, 0, 0];
        const count = () =>
          sample().forEach(({ cpuPercent, elapsed }, kind) => {
            assert(cpuPercent >= 0 && cpuPercent <= 100, `${cpuPercent}% over ${elapsed} s`);
            counted[kind] += cpuPercent / 100 * elapsed;
          });
        busy.suspend();
        await pause(50);
        sample();
        const before = used();
        busy.resume();
        while (used() < before + 0.3) {
          await pause(1);
          count();
        }
        busy.suspend();
        await pause(50);
        count();
        for (const seconds of counted) assertAlmostEquals(seconds, used() - before, 0.025);
      }).finally(() => busy.kill());
    }),
);

test(
  "threads that came and went between two samples count",
  ["linux"],
  () =>
    withChangeling(({ tell, pid }) =>
      withMonitors(pid, async (sample) => {
        await tell("burn 100 4");
        const first = sample();
        await pause(50);
        sample().forEach((rest, kind) => {
          const { cpuPercent, elapsed } = first[kind];
          assert(cpuPercent <= 100 * cpuCount());
          assertAlmostEquals(
            (cpuPercent * elapsed + rest.cpuPercent * rest.elapsed) / 100,
            0.41,
            0.04,
          );
        });
      })
    ),
);

function intervalOn(cpus: number) {
  const real = backend();
  const restore = useBackend({ ...real, calls: { ...real.calls, cpuCount: () => cpus } });
  let now = 0;
  const interval = new SampleInterval();
  interval.msSinceEnd = () => 0;
  interval.endAt(now);
  return { interval, restore, advance: (ms: number) => interval.endAt(now += ms) };
}

test("a clock that moves in ticks gives possible shares, which add up", () => {
  const gaps = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 200 });
  const few = fc.integer({ min: 1, max: 8 });
  fc.assert(
    fc.property(gaps, few, few, fc.constantFrom(1, 4, 10, 15.625), (gaps, threads, cpus, tick) => {
      const { interval, restore, advance } = intervalOn(cpus);
      const running = Math.min(threads, cpus);
      // The first tick comes at once, and books time from before the start.
      const booked = (ms: number) => running * Math.ceil(ms / tick) * tick / 1000;
      let [now, backlog, reported] = [0, 0, 0];
      try {
        for (const gap of gaps) {
          advance(gap);
          const share = interval.share(booked(now + gap) - booked(now) + backlog, () => threads);
          assert(share.percent <= 100 * running);
          [now, backlog] = [now + gap, share.backlog];
          reported += share.percent / 100 * interval.elapsed;
        }
      } finally {
        restore();
      }
      assertAlmostEquals(reported + backlog, booked(now), 1e-6);
      assert(backlog <= running * tick / 1000 + 1e-6);
    }),
    { seed: 16, numRuns: 200 },
  );
});

test("more time than the threads explain is believed, up to the number of CPUs", () => {
  const { interval, restore, advance } = intervalOn(4);
  try {
    advance(1000);
    assertEquals(interval.share(3, () => 1), { percent: 300, backlog: 0 });
    assertEquals(interval.share(3600, () => 1), { percent: 400, backlog: 1 });
  } finally {
    restore();
  }
});
