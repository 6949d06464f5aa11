import { assert, assertEquals } from "@std/assert";
import { getpagesize, swapMemory, virtualMemory } from "../../mod.ts";
import { isolated, PID_NAMESPACE } from "../support/isolated.ts";
import { output } from "../support/runtime.ts";
import { test } from "../support/test.ts";
import { afterMounting, KIB, lines, meminfo, MEMORY, withKernel, withOverlay } from "./fixtures.ts";
import { SCENARIOS } from "./scenarios.ts";

async function shownByFree(wrap: string[] = []) {
  const shown = await output([...wrap, "free", "-b", "--wide"], { env: { LC_ALL: "C" } });
  const [, memory, swap] = shown.split("\n").map((line) => line.split(/ +/).slice(1).map(Number));
  const [total, used, free, shared, buffers, cached, available] = memory;
  return { memory: { total, used, free, shared, buffers, cached, available }, swap };
}

function memoryWith(changes: Record<string, number | undefined>, files = {}) {
  const text = meminfo({ ...MEMORY, ...changes });
  return withKernel({ "proc/meminfo": text, ...files }, virtualMemory);
}

test("this machine's memory and swap agree with free -b", ["linux", "free"], async () => {
  const before = virtualMemory();
  const { memory, swap } = await shownByFree();
  const after = virtualMemory();
  assertEquals([after.total, swapMemory().total], [memory.total, swap[0]]);
  for (const [key, shown] of Object.entries(memory) as [keyof typeof memory, number][]) {
    const distance = Math.min(...[before, after].map((ours) => Math.abs(ours[key]! - shown)));
    assert(distance < memory.total / 20, `${key}: ${after[key]}, but free shows ${shown}`);
  }
});

test(
  "over a still /proc/meminfo, each figure is free's to the byte",
  ["namespaces", "free"],
  async () => {
    for (const MemAvailable of [MEMORY.MemAvailable, 0, MEMORY.MemTotal + 1]) {
      await withOverlay({ "proc/meminfo": meminfo({ ...MEMORY, MemAvailable }) }, async (wrap) => {
        const { memory } = await shownByFree(wrap);
        const ours = await isolated(SCENARIOS, "call", { wrap, args: ["virtualMemory"] });
        assertEquals(ours, { ...ours, ...memory });
      });
    }
    await withOverlay({ "proc/meminfo": meminfo(MEMORY) }, async (wrap) => {
      const { total, used, free } = await isolated(SCENARIOS, "call", {
        wrap,
        args: ["swapMemory"],
      });
      assertEquals([total, used, free], (await shownByFree(wrap)).swap);
    });
  },
);

test("each figure comes from its own line, however long the file", ["linux"], async () => {
  const unknown = lines("HugePages_Total:       0", "", "no colon").repeat(5000);
  assertEquals(await withKernel({ "proc/meminfo": unknown + meminfo(MEMORY) }, virtualMemory), {
    total: 8_000_000 * KIB,
    available: 3_000_000 * KIB,
    used: 5_000_000 * KIB,
    free: 1_000_000 * KIB,
    percent: 62.5,
    active: 1_600_000 * KIB,
    inactive: 1_900_000 * KIB,
    buffers: 50_000 * KIB,
    cached: 2_300_000 * KIB,
    shared: 70_000 * KIB,
    slab: 300_000 * KIB,
    wired: 17 * KIB,
    compressed: 19 * KIB,
    inUse: 5_000_000 * KIB,
  });
});

test("without MemAvailable it is estimated, within 0 and total", ["linux"], async () => {
  const available = async (changes: object, reserve?: number) => {
    const files = reserve ? { "proc/sys/vm/min_free_kbytes": `${reserve}\n` } : {};
    return (await memoryWith({ MemAvailable: undefined, ...changes }, files)).available / KIB;
  };
  assertEquals(await available({}), 3_200_000);
  // Free memory and both caches each hold back a reserve of 10,000.
  assertEquals(await available({}, 8000), 3_170_000);
  const noLists = { "Active(file)": undefined, "Inactive(file)": undefined };
  assertEquals(await available(noLists), 3_280_000);
  for (const kib of [await available({}, 9e9), await available({ "Active(file)": 9e9 })]) {
    assert(kib >= 0 && kib <= MEMORY.MemTotal, String(kib));
  }
});

test("figures that the kernel lacks are null", ["linux"], async () => {
  const files = { "proc/meminfo": lines("MemTotal: 4 kB", "MemFree: 1 kB", "Slab: many kB") };
  const { total, available, used, free, percent, inUse, ...rest } = await withKernel(
    files,
    virtualMemory,
  );
  assertEquals([total, available, used, free, percent, inUse], [4096, 1024, 3072, 1024, 75, 3072]);
  assertEquals(Object.values(rest), Array(8).fill(null));
});

test("a figure may follow its colon without a blank", ["linux"], async () => {
  const files = { "proc/meminfo": lines("MemTotal:456 kB", "MemFree:123 kB") };
  assertEquals((await withKernel(files, virtualMemory)).free, 125952);
});

test(
  "without a meminfo that has them, the totals come from sysinfo",
  ["linux", "free"],
  async () => {
    const { memory, swap } = await shownByFree();
    for (const files of [{}, { "proc/meminfo": "" }, { "proc/meminfo": "MemTotal: 4 kB\n" }]) {
      const [ours, ourSwap] = await withKernel(
        files,
        () => [virtualMemory(), swapMemory()] as const,
      );
      assertEquals([ours.total, ours.cached, ourSwap.total], [memory.total, null, swap[0]]);
      assert(ours.free > 0 && ours.free <= ours.available && ours.available < ours.total);
    }
  },
);

test("a /proc mounted with subset=pid still gives the memory", ["namespaces"], async () => {
  const wrap = [...PID_NAMESPACE, ...afterMounting("mount -t proc -o subset=pid none /proc")];
  const { total, cached } = await isolated(SCENARIOS, "call", { wrap, args: ["virtualMemory"] });
  assertEquals([total, cached], [virtualMemory().total, null]);
});

test(
  "swap traffic is pages, or null without vmstat",
  ["linux"],
  () =>
    withKernel({ "proc/meminfo": meminfo(MEMORY) }, (write) => {
      const space = {
        total: 2_000_000 * KIB,
        used: 500_000 * KIB,
        free: 1_500_000 * KIB,
        percent: 25,
      };
      assertEquals(swapMemory(), { ...space, sin: null, sout: null });
      write({
        "proc/vmstat": lines("zswpin 1", "pswpin_zero 2", "pswpin 3", "pswpout 5000000000"),
      });
      assertEquals(swapMemory(), { ...space, sin: 3 * getpagesize(), sout: 5e9 * getpagesize() });
    }),
);

test(
  "no swap is 0 percent, also when more is said to be free than there is",
  ["linux"],
  async () => {
    for (const figures of [{ SwapTotal: 0, SwapFree: 0 }, { SwapTotal: 0, SwapFree: 8 }]) {
      const swap = await withKernel({ "proc/meminfo": meminfo(figures) }, swapMemory);
      assertEquals(swap, { total: 0, used: 0, free: 0, percent: 0, sin: null, sout: null });
    }
  },
);
