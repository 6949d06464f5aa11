import { assert, assertEquals, assertMatch } from "@std/assert";
import fc from "fast-check";
import { paint, widthOf } from "../../../../src/cli/text/line.ts";
import type { TopRow, TopSample } from "../../../../src/cli/commands/top/sampler.ts";
import { Controller } from "../../../../src/cli/commands/top/controller.ts";
import { keysIn } from "../../../../src/cli/commands/top/keys.ts";
import { drawFrame } from "../../../../src/cli/commands/top/screen.ts";
import { FIRST_VIEW, type View } from "../../../../src/cli/commands/top/view.ts";
import { test } from "../../../support/test.ts";
import { assertOnlyText, HOSTILE } from "../../support.ts";

function row(pid: number, name: string, cpuPercent: number, rss: number, user: number): TopRow {
  const cpuTimes = { user, system: 0, childrenUser: null, childrenSystem: null };
  const rest = { status: "sleeping", priority: 0, numThreads: 1, username: name } as const;
  const memoryInfo = { rss, vms: 0 };
  const ppid = { 20: 1, 300: 1, 4_000_000: 300 }[pid] ?? 0;
  const origin = { pid, ppid, createTime: null };
  return { ...origin, name, cmdline: [name], cpuPercent, cpuTimes, memoryInfo, ...rest };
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
  const cpu = { percent: 25, perCpu } as TopSample["host"]["cpu"];
  const load: [number, number, number] = [0.5, 1.25, 12];
  const host = { uptime: 90, load, cpu, memory: null, swap, unavailable };
  const history = { cpu: [0, 30, 60, 100], memory: [50, 50] };
  return { taken: new Date(0), host, history, processes: PROCESSES, exited: [] };
}

function screen(view: Partial<View>, columns = 100, rows = 30, cpus = 2) {
  const { lines } = drawFrame(sample(cpus), { ...FIRST_VIEW, ...view }, { columns, rows });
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

test("the header has the load average and the history", () => {
  const text = screen({}).join("\n");
  assertMatch(text, /^hostpulse +up 1m 30s · load 0.50 1.25 12.00 · 5 processes · 0 running /);
  assertMatch(text, /^Past +CPU ▁▃▅█ +memory ▅▅ +$/m);
});

test("a figure that the system does not keep is not known, and not 0", () => {
  const known = sample(2);
  const unavailable = { cpu: "unsupported", load: "unsupported" };
  const unknown: TopSample = {
    ...known,
    host: { ...known.host, cpu: null, load: null, unavailable },
    history: { cpu: [], memory: [50] },
    processes: PROCESSES.map((row) => ({ ...row, status: null })),
  };
  const { lines } = drawFrame(unknown, FIRST_VIEW, { columns: 100, rows: 30 });
  const text = lines.map((line) => paint(line, false)).join("\n");
  assertMatch(text, /^hostpulse +up 1m 30s · 5 processes · 0 running /);
  assertMatch(text, /^CPU +not known on this system\nPast +memory ▅ +$/m);
  assertEquals(text.match(/running/g)?.length, 1);
});

/** The screen after these keys. No test here answers a question, so the PIDs need not be ours. */
function afterKeys(typed: string, rows = 30) {
  const controller = new Controller({ sample: () => sample(2) });
  const size = { columns: 100, rows };
  controller.update();
  controller.frame(size);
  keysIn(typed).forEach((key) => controller.press(key));
  const lines = controller.frame(size).map((line) => paint(line, false));
  const selected = lines.filter((line) => line.includes("▸")).map((line) => parseInt(line));
  return { pids: pidsOn(lines), selected, lines, hasQuit: controller.hasQuit };
}

const [DOWN, END, ESCAPE] = ["\x1b[B", "\x1bOF", "\x1b"];

test("the filter takes every key as text until Enter, and Escape clears it", () => {
  assertEquals(afterKeys("/LAR").pids, [300]);
  assertEquals(afterKeys("/日本x\x7f\r").pids, [1]);
  assertMatch(afterKeys("/old\r").lines.at(-1)!, /^q quit +\/ filter: old /);
  assertEquals([afterKeys("/q").hasQuit, afterKeys("/q\rq").hasQuit], [false, true]);
  assertEquals(afterKeys("/q\x03").hasQuit, true);
  assertEquals(afterKeys(`/old${ESCAPE}`).pids.length, 5);
  assertEquals(afterKeys(`/old\r${ESCAPE}`).pids.length, 5);
});

test("the tree puts each process under its parent, and orders siblings", () => {
  assertEquals(afterKeys("T").pids, [1, 20, 300, 4_000_000, 50]);
  assertEquals(afterKeys("\x1b[15~m").pids, [1, 300, 4_000_000, 20, 50]);
  assertMatch(afterKeys("T").lines.join("\n"), / └─ large +\n.* {4}└─ old /);
  assertEquals(afterKeys("TT").pids, afterKeys("").pids);
});

test("the arrows scroll until a row is selected, and then move the selection", () => {
  const shown = (typed: string) => [afterKeys(typed, 3).pids, afterKeys(typed, 3).selected];
  assertEquals(shown(`p${DOWN}`), [[20, 50], []]);
  assertEquals(shown(`p${DOWN}\r`), [[20, 50], [20]]);
  assertEquals(shown("p\rjj"), [[20, 50], [50]]);
  assertEquals(shown(`p\r${END}k`), [[300, 4_000_000], [300]]);
  assertEquals(shown(`p\rj${ESCAPE}`), [[1, 20], []]);
  // The selection stays with its process, and goes when the filter hides that.
  assertEquals(shown("p\rc"), [[300, 1], [1]]);
  assertEquals(shown("p\r/old\r"), [[4_000_000], []]);
});

test("whatever is typed, the frame fits and shows only text", () => {
  const key = fc.constantFrom(..."cmtpjk/T \r\x7f日\u202e\x07", DOWN, END, ESCAPE, "\x1b[6~");
  fc.assert(
    fc.property(fc.array(key), fc.integer({ min: 1, max: 30 }), (keys, rows) => {
      const { lines, selected } = afterKeys(keys.join(""), rows);
      assertEquals(lines.length, rows);
      assert(lines.every((line) => widthOf(line) <= 100) && selected.length <= 1);
      assertOnlyText(lines.join(""));
    }),
    { seed: 2, numRuns: 200 },
  );
});
