// Memory in depth, faults, switches and I/O priority, on a child that is told what to do.

import { assert, assertEquals, assertThrows } from "@std/assert";
import { totalmem } from "node:os";
import { basename } from "node:path";
import { percpuTimes, processTable } from "../../mod.ts";
import { until } from "../support/children.ts";
import { withChild } from "./children.ts";
import { assertBetween, assertFigures, assertNear, type Contract, MIB } from "./contract.ts";

const DETAILS = ["footprint", "uss", "pss", "swap", "peakRss", "anonymous", "file", "shared"];
const HELD = 64 * MIB;

function checkMemory({ check }: Contract) {
  check(
    "the footprint grows by what the child takes",
    ["Process.memoryDetails"],
    () =>
      withChild(async ({ process, ask }) => {
        const before = process.memoryDetails();
        await ask("hold", HELD);
        const after = process.memoryDetails();
        assertFigures(after, [], DETAILS);
        assertEquals(Object.keys(after), DETAILS);
        // The runtime's collector may give a little back meanwhile.
        assertBetween(after.footprint! - before.footprint!, HELD * 0.75, HELD * 2, "the growth");
        const { rss } = process.memoryInfo();
        assertBetween(after.uss ?? rss, HELD * 0.75, rss * 1.25, "uss");
        assertBetween(after.peakRss ?? rss, rss * 0.75, Infinity, "peakRss");
      }),
  );

  check(
    "memoryPercent is rss against the machine",
    ["Process.memoryPercent"],
    () =>
      withChild(({ process }) =>
        process.oneshot(() => {
          const expected = 100 * process.memoryInfo().rss / totalmem();
          assertNear(process.memoryPercent(), expected, expected * 0.1, "the percentage");
        })
      ),
  );

  check(
    "the maps are in order, and hold the program",
    ["Process.memoryMaps"],
    () =>
      withChild(async ({ process, command, ask }) => {
        await ask("hold", HELD);
        const maps = process.memoryMaps();
        for (const [index, { start, end, permissions, path: _, ...sizes }] of maps.entries()) {
          assert(start < end && start >= (maps[index - 1]?.end ?? 0n), `${start} to ${end}`);
          assert(/^[r-][w-][x-][ps]$/.test(permissions), permissions);
          assertFigures(sizes, [], ["rss", "pss", "uss", "swap"]);
        }
        const program = basename(command[0]).toLowerCase();
        assert(maps.some(({ path }) => path && basename(path).toLowerCase() === program), program);
        assert(maps.some(({ path, start, end }) => path === null && end - start >= HELD));
      }),
  );
}

function checkScheduling({ check }: Contract) {
  check(
    "touching memory faults",
    ["Process.pageFaults"],
    () =>
      withChild(async ({ process, ask }) => {
        const before = process.pageFaults();
        await ask("hold", HELD);
        const after = process.pageFaults();
        assertFigures(after, ["minor", "major"]);
        assert(after.minor > before.minor && after.major >= before.major);
      }),
  );

  check(
    "a child that waits is switched out",
    ["Process.contextSwitches"],
    () =>
      withChild(async ({ process }) => {
        const first = process.contextSwitches();
        assertFigures(first, ["total"], ["voluntary", "involuntary"]);
        if (first.voluntary !== null) {
          assertEquals(first.voluntary + first.involuntary!, first.total);
        }
        await until("it was switched out", () => process.contextSwitches().total > first.total);
      }),
  );

  check(
    "the child last ran on a CPU that exists",
    ["Process.cpuNum", "percpuTimes"],
    () =>
      withChild(({ process }) => {
        assert(percpuTimes().map(({ cpu }) => cpu).includes(process.cpuNum()));
      }),
  );

  check(
    "the I/O priority is what was set",
    ["Process.ioPriority", "Process.setIoPriority"],
    () =>
      withChild(({ process }) => {
        process.setIoPriority({ class: "idle" });
        assertEquals(process.ioPriority(), { class: "idle", level: null });
        for (
          const bad of [{ class: "idle", level: 1 }, { class: "best-effort", level: 8 }] as const
        ) {
          assertThrows(() => process.setIoPriority(bad), RangeError);
        }
        assertThrows(() => process.setIoPriority({ class: "fast" as never }), RangeError, "idle");
        assertThrows(() => process.setIoPriority("idle" as never), TypeError);
        assertEquals(process.ioPriority().class, "idle");
      }),
  );
}

export function checkProcessDepth(contract: Contract) {
  checkMemory(contract);
  checkScheduling(contract);

  const { backend, has, check } = contract;
  check(
    "a row has the getters' members, or null",
    ["processTable"],
    () =>
      withChild(({ pid, process }) => {
        const fields = ["ioCounters", "memoryDetails", "pageFaults", "contextSwitches"] as const;
        const [row] = processTable(["pid", "numFds", ...fields], { pids: [pid] });
        assertEquals(Object.keys(row), ["pid", "numFds", ...fields]);
        assertEquals(row.pid, pid);
        if (has("Process.numFds")) assertBetween(row.numFds!, 1, 10_000, "numFds");
        for (const field of fields) {
          if (has(`Process.${field}`)) {
            assertEquals(Object.keys(row[field]!), Object.keys(process[field]()));
          } else if (!backend.process!.calls[field]) {
            assertEquals(row[field], null, field);
          }
        }
      }),
  );
}
