import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { AccessDenied, Process, processTable, ZombieProcess } from "../../mod.ts";
import { parseSmaps } from "../../src/platform/linux/process/smaps.ts";
import { assertBetween, assertNear, MIB } from "../contract/contract.ts";
import { buildC } from "../support/c.ts";
import { withChild, withFolder } from "../support/children.ts";
import { isolated } from "../support/isolated.ts";
import { psutil } from "../support/psutil.ts";
import { ps, untilState, withPuppet } from "../support/puppet.ts";
import { output } from "../support/runtime.ts";
import { test } from "../support/test.ts";

/** Static, so that no other process shares its pages and moves its figures. */
function withMapper(args: string[], use: (process: Process) => unknown) {
  return withChild([buildC("mapper", ["-static"]), ...args], async ({ pid }) => {
    await untilState(pid, "S");
    await use(new Process(pid));
  });
}

test(
  "memory in depth is psutil's and ps's",
  ["psutil", "cc"],
  () =>
    withMapper(["1000"], async (process) => {
      const details = process.memoryDetails();
      const theirs = await psutil(`psutil.Process(${process.pid}).memory_full_info()._asdict()`);
      for (const key of ["uss", "pss", "swap"] as const) {
        assertNear(details[key]!, theirs[key], 16 * 1024, key);
      }
      assertEquals(details.footprint, details.pss);
      assertNear(
        details.anonymous! + details.file! + details.shared!,
        theirs.rss,
        MIB,
        "the parts",
      );
      assertNear(details.shared!, 8 * MIB, MIB, "the shared part");
      assertNear(details.peakRss!, theirs.rss, MIB, "the peak");
      const percent = await psutil(`psutil.Process(${process.pid}).memory_percent()`);
      assertNear(process.memoryPercent(), percent, percent / 10, "the percentage");
      assertNear(process.memoryPercent(), Number(await ps(process.pid, "pmem")), 0.11, "%MEM");
    }),
);

test(
  "the maps are pmap's, line for line",
  ["pmap", "cc"],
  () =>
    withMapper(["1000"], async (process) => {
      const lines = (await output(["pmap", "-x", "-q", `${process.pid}`])).trim().split("\n").slice(
        1,
      );
      const theirs = lines.map((line) => {
        const [address, size, rss, , mode] = line.split(/ +/);
        const permissions = mode.slice(0, 3) + (mode[3] === "s" ? "s" : "p");
        return [BigInt(`0x${address}`), BigInt(size) * 1024n, Number(rss) * 1024, permissions];
      });
      const maps = process.memoryMaps();
      assertBetween(maps.length, 1000, 1050, "the number of maps");
      assertEquals(
        maps.map((map) => [map.start, map.end - map.start, map.rss, map.permissions]),
        theirs,
      );
      assertEquals(new Set(maps.map(({ path }) => path)), new Set([null, process.exe()]));
      assertEquals(maps.reduce((sum, { uss }) => sum + uss!, 0), process.memoryDetails().uss);
    }),
);

test("a mapped file has its exact path, whatever its name", ["cc"], () =>
  withFolder((folder) => {
    const names = ["two  blanks", "a\nRss: 9 kB", "a\\012b", "gone", "kept (deleted)", "é"];
    const paths = names.map((name) => join(folder, name));
    for (const path of paths) writeFileSync(path, "x");
    return withMapper(["1", ...paths], (process) => {
      rmSync(join(folder, "gone"));
      const found = process.memoryMaps().flatMap(({ path }) =>
        path?.startsWith(folder) ? path : []
      );
      // Only root may look behind map_files, which tells a deleted file from one named so.
      const isRoot = new Process().uids().effective === 0;
      assertEquals(
        found.sort(),
        paths.map((path) => isRoot ? path : path.replace(" (deleted)", "")).sort(),
      );
    });
  }));

test(
  "a zombie has no memory, and a process whose first thread left has",
  ["cc"],
  () =>
    withPuppet(async ({ pid, process, tell, send, line }) => {
      const zombie = new Process(await tell("zombie"));
      assertThrows(() => zombie.memoryDetails(), ZombieProcess);
      assertThrows(() => zombie.memoryMaps(), ZombieProcess);
      await tell("touch 8");
      send("leave");
      await line();
      await untilState(pid, "Z");
      assertBetween(process.memoryDetails().uss!, 8 * MIB, 16 * MIB, "uss");
      assert(process.memoryMaps().some(({ rss }) => rss! >= 8 * MIB));
    }),
);

test("a kernel thread has no memory of its own", ["root", "kthreads"], () => {
  assertEquals([new Process(2).memoryDetails().footprint, new Process(2).memoryMaps()], [0, []]);
});

test(
  "another user's memory is denied, and null in a table",
  ["root", "cc"],
  () =>
    withPuppet(async ({ pid }) => {
      const scenarios = new URL("scenarios/depth.ts", import.meta.url);
      const { errors, row } = await isolated(scenarios, "askAsNobody", { args: [pid] });
      assertEquals(errors, Array(4).fill(AccessDenied.name));
      assertEquals(row, {
        ...processTable(["pageFaults"], { pids: [pid] })[0],
        memoryDetails: null,
      });
      assertEquals(new Process(pid).ioPriority().class, new Process().ioPriority().class);
    }),
);

test("the smaps parser gives sizes or null, whatever is done to its input", ["linux"], () => {
  const whole = readFileSync("/proc/self/smaps").subarray(0, 4000);
  const damage = fc.array(fc.tuple(fc.nat(whole.length - 1), fc.nat(255)), { maxLength: 40 });
  fc.assert(
    fc.property(damage, fc.nat(whole.length), (changes, length) => {
      const bytes = Uint8Array.from(whole);
      for (const [at, byte] of changes) bytes[at] = byte;
      return parseSmaps(bytes.subarray(0, length)).every(({ rss, pss, uss, swap, swapPss }) =>
        [rss, pss, uss, swap, swapPss].every((size) =>
          size === null || Number.isInteger(size / 1024) && size >= 0
        )
      );
    }),
    { seed: 17, numRuns: 300 },
  );
  assert(parseSmaps(whole).length >= 3);
});
