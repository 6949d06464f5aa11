import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { CpuMonitor, percpuTimes } from "../../mod.ts";
import { affinityOf } from "../../src/platform/linux/system/affinity.ts";
import { linuxContext } from "../../src/platform/linux/context.ts";
import { buildC } from "../support/c.ts";
import { until, withChild } from "../support/children.ts";
import { test } from "../support/test.ts";
import { lines, withKernel } from "./fixtures.ts";

/** Ticks by CPU: user, nice, system, idle, iowait, irq, softirq, steal, guest, guest_nice. */
type Ticks = Record<number, (number | bigint)[]>;

function stat(ticks: Ticks) {
  const rows = Object.entries(ticks).map(([cpu, columns]) => `cpu${cpu} ${columns.join(" ")}`);
  return { "proc/stat": lines(...rows) };
}

/** One sample for each reading after the first: the overall share, then the shares by CPU. */
function samples(first: Ticks, ...later: Ticks[]) {
  return withKernel(stat(first), (write) => {
    const monitor = new CpuMonitor();
    return later.map((ticks) => {
      write(stat(ticks));
      const { percent, perCpu } = monitor.sample();
      return [percent, Object.fromEntries(perCpu.map(({ cpu, percent }) => [cpu, percent]))];
    });
  });
}

const ZERO = Array(10).fill(0);

test("a CPU that a process spins on reads as busy", ["linux", "taskset"], () => {
  const [cpu] = affinityOf(linuxContext({ arch: "x64" }), 0);
  const userTime = () => percpuTimes().find((times) => times.cpu === cpu)!.user;
  return withChild(["taskset", "-c", String(cpu), buildC("limit_subject")], async (child) => {
    child.send("burn");
    const start = userTime();
    await until("it spins", () => userTime() > start + 0.05);
    const monitor = new CpuMonitor();
    const sampled = userTime();
    await until("it has spun", () => userTime() > sampled + 0.3);
    const { percent, perCpu } = monitor.sample();
    assert(perCpu.find((share) => share.cpu === cpu)!.percent > 50);
    assert(percent > 50 / perCpu.length && percent <= 100);
  });
});

test("each sample covers the time since the one before", ["linux"], async () => {
  const later = { 0: [100, 0, 0, 300], 1: [100, 100, 100, 100] };
  const last = { 0: [500, 0, 0, 300], 1: [100, 100, 100, 500] };
  assertEquals(await samples({ 0: [0, 0, 0, 0], 1: [0, 0, 0, 0] }, later, last, last), [
    [50, { 0: 25, 1: 75 }],
    [50, { 0: 100, 1: 0 }],
    [0, { 0: 0, 1: 0 }],
  ]);
});

test("guest time counts once, iowait as idle, and the rest as busy", ["linux"], async () => {
  const guest = [100, 100, 0, 200, 0, 0, 0, 0, 100, 100];
  const others = [0, 0, 0, 0, 100, 100, 100, 100, 0, 0];
  const shares = await samples({ 0: ZERO, 1: ZERO }, { 0: guest, 1: others });
  assertEquals(shares, [[62.5, { 0: 50, 1: 75 }]]);
});

test("counters that step back do not distort the others", ["linux"], async () => {
  const before = { 0: [0, 0, 0, 0, 900, 0, 0, 0], 1: [0, 0, 0, 0, 0, 0, 0, 900] };
  const after = { 0: [100, 0, 0, 1000, 0, 0, 0, 0], 1: [100, 0, 0, 100, 0, 0, 0, 0] };
  assertEquals(await samples(before, after), [[50, { 0: 50, 1: 50 }]]);
});

test("CPUs may come and go", ["linux"], async () => {
  const shares = await samples(
    { 0: [0, 0, 0, 0], 1: [900, 0, 0, 0], 2: [0, 0, 0, 0] },
    { 0: [100, 0, 0, 0], 2: [0, 0, 0, 100] },
    { 0: [200, 0, 0, 0], 1: [900, 0, 0, 9000] },
    { 0: [300, 0, 0, 0], 1: [950, 0, 0, 9050] },
  );
  assertEquals(shares, [[50, { 0: 100, 2: 0 }], [100, { 0: 100, 1: 0 }], [75, { 0: 100, 1: 50 }]]);
});

test(
  "every share is from 0 to 100, whatever the counters do",
  ["linux"],
  () =>
    withKernel(stat({}), (write) => {
      const counter = fc.oneof(fc.nat(5), fc.nat(), fc.bigInt(0n, 2n ** 64n - 1n));
      const reading = fc.dictionary(
        fc.constantFrom("0", "1", "2"),
        fc.array(counter, { minLength: 4 }),
        { minKeys: 1 },
      );
      const monitor = new CpuMonitor();
      const staysInRange = fc.property(reading, (ticks) => {
        write(stat(ticks));
        const { percent, perCpu } = monitor.sample();
        assertEquals(perCpu.map(({ cpu }) => String(cpu)), Object.keys(ticks));
        return [{ percent }, ...perCpu].every((share) =>
          share.percent >= 0 && share.percent <= 100
        );
      });
      fc.assert(staysInRange, { seed: 3, numRuns: 300 });
    }),
);
