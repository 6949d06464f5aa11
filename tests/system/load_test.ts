import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { cpuCount, formatBytes, loadAverage, pressure, Unsupported } from "../../mod.ts";
import { parseLoadAverage, parseStall } from "../../src/platform/linux/system/load.ts";
import { until } from "../support/children.ts";
import { psutil } from "../support/psutil.ts";
import { test } from "../support/test.ts";
import { lines, withKernel } from "./fixtures.ts";

const LOADS = "0.52 1.50 12.00 3/214 977\n";
const STALLS = lines(
  "some avg10=1.50 avg60=0.25 avg300=0.10 total=2500000",
  "full avg10=0.50 avg60=0.00 avg300=0.00 total=1000",
);

test("the load and the CPU count are psutil's", ["psutil"], async () => {
  assertEquals(cpuCount(), await psutil("psutil.cpu_count()"));
  await until("both agree", async () => {
    const theirs = await psutil("psutil.getloadavg()");
    return loadAverage().every((load, index) => Math.abs(load - theirs[index]) <= 0.02);
  });
});

test("pressure is in percent and seconds; the system's CPU has no full stall", ["linux"], () => {
  const files = { "proc/pressure/cpu": STALLS, "proc/pressure/memory": STALLS };
  return withKernel({ ...files, "proc/pressure/io": STALLS }, () => {
    const some = { avg10: 1.5, avg60: 0.25, avg300: 0.1, total: 2.5 };
    const full = { avg10: 0.5, avg60: 0, avg300: 0, total: 0.001 };
    assertEquals(pressure(), {
      cpu: { some, full: null },
      memory: { some, full },
      io: { some, full },
    });
  });
});

test(
  "a kernel that keeps no load or pressure says so",
  ["linux"],
  () =>
    withKernel({ "proc/loadavg": "0.00 0.00 0.00 0/0 0\n" }, () => {
      assertThrows(loadAverage, Unsupported, "loadavg");
      assertThrows(() => pressure(), Unsupported, "pressure/cpu");
      assertThrows(() => pressure("container"), Unsupported, "cgroup v2");
    }),
);

test("the parsers of load and pressure give figures or null", () => {
  const damaged = (text: string) =>
    fc.tuple(fc.nat(text.length), fc.nat(8), fc.string({ maxLength: 6 }))
      .map(([at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut));
  assertEquals(parseLoadAverage(LOADS), [0.52, 1.5, 12]);
  fc.assert(
    fc.property(
      damaged(LOADS),
      damaged(STALLS),
      (loads, stalls) =>
        [parseLoadAverage(loads), parseStall(stalls, "some"), parseStall(stalls, "full")]
          .flatMap((figures) => Object.values(figures ?? {}))
          .every((figure) => Number.isFinite(figure) && figure >= 0),
    ),
    { seed: 17, numRuns: 400 },
  );
});

test("formatBytes picks the unit after rounding, and refuses what is no size", () => {
  assertEquals(
    [0, 0.4, 1023, 1023.6, 1536, -1536, 2 ** 20 - 1, 512 * 2 ** 30, 2 ** 63].map(formatBytes),
    ["0 B", "0 B", "1023 B", "1.0 KiB", "1.5 KiB", "-1.5 KiB", "1.0 MiB", "512 GiB", "8.0 EiB"],
  );
  for (const value of [NaN, Infinity]) assertThrows(() => formatBytes(value), RangeError);
  assertThrows(() => formatBytes("1" as never), TypeError);
});
