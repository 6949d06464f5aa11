// No parser crashes, hangs or gives NaN, whatever is done to its input.

import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { containerLimits } from "../../mod.ts";
import { LINUX_ABI } from "../../src/platform/linux/layouts.ts";
import { parseMemberships } from "../../src/platform/linux/system/cgroups.ts";
import { parseQuota } from "../../src/platform/linux/system/container.ts";
import { parseCounter } from "../../src/platform/linux/system/counters.ts";
import * as stat from "../../src/platform/linux/system/cpu_times.ts";
import { parseCpuInfo, parseCpuList } from "../../src/platform/linux/system/cpus.ts";
import { parseDiskStats } from "../../src/platform/linux/system/disk_io.ts";
import { parseDeviceTypes } from "../../src/platform/linux/system/disks.ts";
import { parseSession } from "../../src/platform/linux/system/logind.ts";
import { parseMemory, parseSwap } from "../../src/platform/linux/system/memory.ts";
import { parseMountTable } from "../../src/platform/linux/system/mount_table.ts";
import { parseUtmp } from "../../src/platform/linux/system/users.ts";
import { test } from "../support/test.ts";
import {
  cpuinfo,
  DISKSTATS,
  lines,
  meminfo,
  MEMORY,
  MOUNTINFO,
  STAT,
  withKernel,
} from "./fixtures.ts";

const RUNS = { seed: 20, numRuns: 400 };

// deno-fmt-ignore
const NOISE = fc.oneof(fc.string({ unit: "binary", maxLength: 4 }), fc.constantFrom(
  "", " ", "\n", "\t", "\0", "-", " - ", ":", ",", '="', "\\", "\\777", "/..", "0", "-1", "1e999",
  "NaN", "Infinity", "0x10", ".", "9".repeat(19), "9".repeat(400), " ".repeat(400),
));

/** `sample` with pieces replaced by noise, and perhaps cut short. */
function damaged(sample: string) {
  const place = fc.nat(sample.length);
  const edits = fc.array(fc.tuple(place, fc.nat(12), NOISE), { maxLength: 6 });
  return fc.tuple(edits, fc.option(place, { freq: 2 })).map(([edits, cut]) =>
    edits
      .reduce(
        (text, [at, length, noise]) => text.slice(0, at) + noise + text.slice(at + length),
        sample,
      )
      .slice(0, cut ?? undefined)
  );
}

function assertSound(value: unknown) {
  if (value instanceof Date) assert(!Number.isNaN(value.getTime()));
  else if (typeof value === "number") assert(Number.isFinite(value) && value >= 0, String(value));
  else if (typeof value === "object") Object.values(value ?? {}).forEach(assertSound);
  else assertEquals(typeof value, "string");
}

const PARSERS: [name: string, sample: string, parse: (text: string) => unknown][] = [
  ["a counter", "18446744073709551615\n", parseCounter],
  ["meminfo", meminfo(MEMORY), (text) => parseMemory(text, () => 0)],
  [
    "an old meminfo",
    meminfo({ ...MEMORY, MemAvailable: undefined }),
    (text) => parseMemory(text, () => 1e9),
  ],
  [
    "swap",
    lines("SwapTotal: 9 kB", "SwapFree: 1 kB"),
    parseSwap,
  ],
  ["CPU times", STAT, (text) => stat.parseCpuTimes(text, 100)],
  ["times by CPU", STAT, (text) => stat.parsePercpuTimes(text, 100)],
  ["CPU counts", STAT, stat.parseCpuStats],
  ["a CPU list", "0-3,8,10-11\n", parseCpuList],
  [
    "cpuinfo",
    cpuinfo([0, "2096.000", 0, 0], [1, "800.5", 0, 1]),
    (text) => [...parseCpuInfo(text)],
  ],
  ["cgroup", lines("3:cpu,cpuacct:/a:b", "1:name=systemd:/", "0::/../x"), parseMemberships],
  ["cpu.max", "25000 100000\n", parseQuota],
  ["mountinfo", MOUNTINFO, parseMountTable],
  ["filesystems", lines("nodev\ttmpfs", "\text4"), parseDeviceTypes],
  ["a session", lines("USER=a", "CLASS=user", "LEADER=7", "REALTIME=1700000000"), parseSession],
  ["diskstats", DISKSTATS, parseDiskStats],
];

for (const [name, sample, parse] of PARSERS) {
  test(`damaged input gives sound figures: ${name}`, () => {
    assert(JSON.stringify(parse(sample)) !== JSON.stringify(parse("")), "The sample is not read");
    fc.assert(fc.property(damaged(sample), (text) => assertSound(parse(text))), RUNS);
    for (let end = 0; end < sample.length; end++) assertSound(parse(sample.slice(0, end)));
  });
}

test("any bytes are sound login records, in both layouts", () => {
  const record = fc.uint8Array({ minLength: 384, maxLength: 900 });
  const sound = fc.property(record, fc.constantFrom("x64", "arm64"), (bytes, arch) => {
    // USER_PROCESS, or nothing would be read.
    bytes.set([7, 0]);
    assertSound(parseUtmp(bytes, LINUX_ABI[arch]));
  });
  fc.assert(sound, RUNS);
});

test("any path comes back from the mount table as it went in", () => {
  const escape = (text: string) =>
    text.replace(/[ \t\n\\]/g, (c) => `\\${c.charCodeAt(0).toString(8).padStart(3, "0")}`);
  const name = fc.array(fc.oneof(NOISE, fc.constant("\\040"))).map((parts) => parts.join(""));
  const roundTrip = fc.property(name, name, (path, source) => {
    const line = `1 2 0:3 /${escape(path)} /${escape(path)} rw shared:1 - tmpfs ${
      escape(source)
    } rw\n`;
    const facts = parseMountTable(line).map((
      { root, mountpoint, device },
    ) => [root, mountpoint, device]);
    assertEquals(facts, [[`/${path}`, `/${path}`, source]]);
  });
  fc.assert(roundTrip, RUNS);
});

test("a list of CPUs is read in full, and one without end is refused", () => {
  assertEquals(parseCpuList("0-2,5,7-8\n"), [0, 1, 2, 5, 7, 8]);
  for (const text of ["", "0-4294967295", "3-1", "0-9,0-9"]) assertEquals(parseCpuList(text), []);
});

test(
  "damaged cgroup files give sound limits",
  ["linux"],
  () =>
    withKernel({ "proc/self/mountinfo": "1 1 0:1 / $ROOT/cg rw - cgroup2 none rw\n" }, (write) => {
      const files = fc.record({
        "proc/self/cgroup": fc.oneof(fc.constant("0::/a\n"), damaged("0::/a\n")),
        "cg/a/cpu.max": damaged("25000 100000\n"),
        "cg/a/memory.max": damaged("1073741824\n"),
        "cg/a/memory.stat": damaged("inactive_file 8192\n"),
        "cg/a/memory.events": damaged("oom_kill 1\n"),
        "cg/a/cpu.stat": damaged("throttled_usec 1500\n"),
        "cg/a/memory.current": damaged("4096\n"),
      });
      const sound = fc.property(files, (texts) => {
        write(texts);
        const limits = containerLimits();
        assertSound(limits);
        assert(Number.isInteger(limits.usableCpus) && limits.usableCpus >= 1);
      });
      fc.assert(sound, { ...RUNS, numRuns: 150 });
    }),
);
