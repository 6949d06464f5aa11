import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { parseMallocInfo } from "../../src/platform/linux/system/heap.ts";
import { assertBetween, assertNear, MIB } from "../contract/contract.ts";
import { isolated } from "../support/isolated.ts";
import { test } from "../support/test.ts";

const REPORT = `<malloc version="1"><heap nr="0"><total type="rest" count="1" size="7"/></heap>
<total type="fast" count="2" size="100"/><total type="rest" count="3" size="400"/>
<total type="mmap" count="1" size="4096"/><system type="current" size="2000"/></malloc>`;

test("the heap follows malloc and free, and a trim lowers the RSS", ["linux"], async () => {
  const scenario = new URL("heap_scenario.ts", import.meta.url);
  const { start, filled, fragmented, trimmed } = await isolated(scenario, "fragmentAndTrim");
  assertNear(filled.used - start.used, 64 * MIB + 48 * MIB, 8 * MIB, "the growth in use");
  assertNear(filled.mapped - start.mapped, 48 * MIB, 4 * MIB, "the growth in mappings");
  assertNear(fragmented.free - filled.free, 60 * MIB, 8 * MIB, "the freed part");
  assertNear(fragmented.rss, filled.rss, 16 * MIB, "the RSS before the trim");
  assertBetween(fragmented.rss - trimmed.rss, 40 * MIB, 96 * MIB, "what the trim gave back");
});

test("malloc's report gives its sums, or null", () => {
  assertEquals(parseMallocInfo(REPORT), { used: 5596, mapped: 4096, free: 500 });
  fc.assert(
    fc.property(fc.nat(REPORT.length), fc.nat(30), fc.string(), (at, cut, added) => {
      const heap = parseMallocInfo(REPORT.slice(0, at) + added + REPORT.slice(at + cut));
      return Object.values(heap ?? {}).every((size) => size >= 0);
    }),
    { seed: 17, numRuns: 400 },
  );
});
