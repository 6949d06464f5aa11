import { assert, assertEquals, assertMatch } from "@std/assert";
import fc from "fast-check";
import { paint, widthOf } from "../../../../src/cli/text/line.ts";
import type { TopRow, TopSample } from "../../../../src/cli/commands/top/sampler.ts";
import { drawFrame, type View } from "../../../../src/cli/commands/top/screen.ts";
import { test } from "../../../support/test.ts";
import { assertOnlyText, HOSTILE } from "../../support.ts";

function row(pid: number, name: string, cpuPercent: number, rss: number, user: number): TopRow {
  const cpuTimes = { user, system: 0, childrenUser: null, childrenSystem: null };
  const rest = { status: "sleeping", priority: 0, numThreads: 1, username: name } as const;
  return { pid, name, cmdline: [name], cpuPercent, cpuTimes, memoryInfo: { rss, vms: 0 }, ...rest };
}

const PROCESSES = [
  row(1, "日本語のプロセス".repeat(9), 0, 1, 1),
  row(20, HOSTILE, 6400, 2, 2),
  row(300, "large", 1, 2 ** 40, 3),
  row(4_000_000, "old", 2, 3, 1e7),
  { ...row(50, "", 0, 0, 0), cmdline: null, cpuPercent: null, cpuTimes: null, memoryInfo: null },
];

function sample(cpus: number): TopSample {
  const perCpu = Array.from({ length: cpus }, (_, cpu) => ({ cpu, percent: cpu % 101 }));
  const swap = { total: 2 ** 30, used: 2 ** 29, free: 2 ** 29, percent: 50, sin: null, sout: null };
  const unavailable = { memory: "unsupported" };
  const host = { uptime: 90, cpu: { percent: 25, perCpu }, memory: null, swap, unavailable };
  return { taken: new Date(0), host, processes: PROCESSES };
}

function screen(view: Partial<View>, columns = 100, rows = 30, cpus = 2) {
  const { lines } = drawFrame(sample(cpus), { order: "c", offset: 0, ...view }, { columns, rows });
  return lines.map((line) => paint(line, false));
}

const pidsOn = (lines: string[]) =>
  lines.slice(lines.findIndex((line) => line.includes("CPU%")) + 1)
    .map((line) => parseInt(line)).filter(Boolean);

test("a frame fills a terminal of any size, and never overruns it", () => {
  const size = (max: number) => fc.integer({ min: 1, max });
  fc.assert(
    fc.property(size(260), size(70), fc.constantFrom(1, 2, 12, 64, 1024), (columns, rows, cpus) => {
      const lines = screen({}, columns, rows, cpus);
      assertEquals(lines.length, rows);
      assert(lines.every((line) => widthOf(line) <= columns));
      assertOnlyText(lines.join(""));
      if (columns >= 20 && rows >= 2) assertEquals(pidsOn(lines)[0], 20);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test("each order puts the right process first, and unknown figures last", () => {
  assertEquals(pidsOn(screen({ order: "c" })), [20, 4_000_000, 300, 1, 50]);
  assertEquals(pidsOn(screen({ order: "m" })), [300, 4_000_000, 20, 1, 50]);
  assertEquals(pidsOn(screen({ order: "t" })), [4_000_000, 300, 20, 1, 50]);
  assertEquals(pidsOn(screen({ order: "p" })), [1, 20, 50, 300, 4_000_000]);
});

test("scrolling stops at the last process", () => {
  assertEquals(pidsOn(screen({ order: "p", offset: 1 }, 80, 3)), [20, 50]);
  assertEquals(pidsOn(screen({ order: "p", offset: 99 }, 80, 3)), [300, 4_000_000]);
});

test("the meters show each CPU while they fit, and say what is missing", () => {
  const text = screen({}, 80, 24, 12).join("\n");
  assertMatch(text, /^Memory not supported on this platform$/m);
  assertMatch(text, /^Swap +■{22}·{22} +50.0% +512 MiB of 1.0 GiB$/m);
  assertEquals(text.match(/ \d+ [■·]+ /g)?.length, 12);
  assertEquals(screen({}, 80, 24, 1024).join("\n").match(/ \d+ [■·]+ /g), null);
});
