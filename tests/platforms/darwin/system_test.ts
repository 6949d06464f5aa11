import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { statfsSync } from "node:fs";
import { cpus, tmpdir, totalmem, uptime } from "node:os";
import * as api from "../../../mod.ts";
import { lazyLibrary } from "../../../src/ffi/library.ts";
import { darwinBackend } from "../../../src/platform/darwin/backend.ts";
import { test } from "../../support/test.ts";
import { macTest, quirk } from "./stand_in.ts";

const GLIBC = lazyLibrary({
  names: ["libc.so.6"],
  symbols: {
    malloc: { parameters: ["usize"], result: "usize" },
    free: { parameters: ["usize"], result: "void" },
  },
});

test("macOS: making the backend opens no library", () => {
  const libc = () => {
    throw new Error("opened");
  };
  const backend = darwinBackend({ arch: "arm64", libc });
  assertThrows(() => backend.calls.virtualMemory!(), Error, "opened");
});

function assertMemory(pageSize: number) {
  const { total, available, free, buffers, wired, compressed, inUse } = api.virtualMemory();
  // In use are the apps' pages that cannot be purged, the wired ones and the compressor's own.
  assertEquals([wired, compressed, inUse], [3000, 2000, 13_600].map((pages) => pages * pageSize));
  assertEquals([total, buffers], [totalmem(), null]);
  assert(free > 0 && free < available && available <= total);
  assertEquals(api.swapMemory(), {
    total: 3 * 2 ** 29,
    used: 2 ** 30,
    free: 2 ** 29,
    percent: 2 / 3 * 100,
    sin: 50 * pageSize,
    sout: 70 * pageSize,
  });
}

macTest("memory is counted in the kernel's pages", ({ arch }) => {
  assertMemory(arch === "arm64" ? 16384 : 4096);
});

macTest(
  "a cached memory record that is longer than was asked for is read",
  ({ arch, kit }) =>
    kit.withFaults(quirk("cachedVmRecord"), () => assertMemory(arch === "arm64" ? 16384 : 4096)),
);

macTest(
  "under Rosetta, the pages and the CPU are the machine's",
  ({ kit }) =>
    kit.withFaults(quirk("rosetta"), () => {
      assertEquals(api.getpagesize(), 4096);
      assertMemory(16384);
      assertEquals(api.cpuFreq(), null);
    }),
  ["x64"],
);

macTest("only an Intel Mac tells its frequency", ({ arch }) => {
  assertEquals(api.cpuFreq(), arch === "x64" ? { current: 2400, min: 1200, max: 4800 } : null);
});

macTest("CPU times are the sum of each CPU's", () => {
  const idle = cpus().reduce((sum, { times }) => sum + times.idle, 0) / 1000;
  assertAlmostEquals(api.cpuTimes().idle, idle, 10);
  assertEquals(api.percpuTimes().map(({ cpu }) => cpu), [...cpus().keys()]);
});

macTest("only Apple silicon counts interrupts, and they outlast a wrap", async ({ arch, kit }) => {
  const none = { ctxSwitches: null, interrupts: null, softInterrupts: null, syscalls: null };
  const each = (count: number) => ({ ...none, interrupts: count * cpus().length });
  if (arch === "x64") {
    assertEquals(api.cpuStats(), none);
    assertEquals(await kit.withFaults(quirk("rosetta"), api.cpuStats), each(2 ** 32 - 5));
  } else {
    assertEquals(api.cpuStats(), each(2 ** 32 - 5));
    assertEquals(await kit.withFaults(quirk("wrappedCounters"), api.cpuStats), each(2 ** 32 + 5));
  }
});

macTest("the native heap grows by what malloc gives out", ({ kit }) => {
  const size = 64 * 2 ** 20;
  const { malloc, free } = GLIBC().symbols;
  const before = api.nativeHeap();
  const block = malloc(size);
  const after = api.nativeHeap();
  free(block);
  assertAlmostEquals(after.used - before.used, size, size / 4);
  assertEquals(after.mapped, null);
  assert(after.free! >= 0 && after.free! - before.free! < size / 4, "the block counts as free");
  assertEquals(kit.callsDuring(api.trimNativeHeap), ["malloc_zone_pressure_relief"]);
});

macTest(
  "the boot clock ignores the wall clock",
  ({ kit }) =>
    kit.withFaults({ clockStepSeconds: 3600 }, () => {
      assertAlmostEquals(api.timeSinceBoot(), uptime(), 10);
      assert(api.awakeTime() <= api.timeSinceBoot());
    }),
);

macTest("a machine record of unknown size is Unsupported", async ({ kit }) => {
  await kit.withFaults(quirk("oldVmRecord"), () => {
    assertThrows(() => api.virtualMemory(), api.Unsupported, "struct vm_statistics64");
  });
  await kit.withFaults({ recordSizeDelta: 8 }, () => {
    assertThrows(() => api.swapMemory(), api.Unsupported, "struct xsw_usage");
    assertThrows(() => api.cpuTimes(), api.Unsupported, "struct processor_cpu_load_info");
  });
});

macTest("used space is the volume's, or else its container's", async ({ kit }) => {
  const { blocks, bfree, bsize } = statfsSync(tmpdir());
  const share = () => api.diskUsage(tmpdir()).used / ((blocks - bfree) * bsize);
  assertAlmostEquals(share(), 0.5, 0.1);
  assertAlmostEquals(await kit.withFaults(quirk("noVolumeSpace"), share), 1, 0.1);
});

macTest("partitions come from the mount table, however long", async ({ kit }) => {
  assertEquals(api.diskPartitions(), [
    {
      device: "/dev/disk3s1s1",
      mountpoint: "/",
      type: "apfs",
      options: ["ro", "local", "journaled"],
    },
    {
      device: "/dev/disk4s1",
      mountpoint: "/Volumes/My \\040 Disk\né",
      type: "hfs",
      options: ["rw", "nosuid", "noowners"],
    },
  ]);
  const all = () => api.diskPartitions({ all: true });
  assertEquals(all().map(({ type }) => type), ["apfs", "devfs", "hfs", "autofs"]);
  assertEquals((await kit.withFaults(quirk("manyMounts"), all)).length, 100);
});

macTest("users are the logins that have not ended", () => {
  assertEquals(api.users(), [
    { name: "zoë", terminal: "console", host: null, started: new Date(1700000060250), pid: 151 },
    {
      name: "build",
      terminal: "ttys001",
      host: "192.0.2.7",
      started: new Date(1700000180000),
      pid: 907,
    },
  ]);
});
