// What sandboxes, old kernels and long uptimes put into /proc and /sys.

import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { mkdirSync, symlinkSync } from "node:fs";
import { dirname } from "node:path";
import * as api from "../../mod.ts";
import { risingCounters } from "../../src/platform/common/counters.ts";
import { linuxBackend } from "../../src/platform/linux/backend.ts";
import { withFolder } from "../support/children.ts";
import { isolated } from "../support/isolated.ts";
import { output } from "../support/runtime.ts";
import { test } from "../support/test.ts";
import { afterMounting, lines, withKernel, writeFiles } from "./fixtures.ts";
import { SCENARIOS } from "./scenarios.ts";

const diskLine = (name: string, ms = 0) => `8 0 ${name} 1 2 3 ${ms} 5 6 7 ${ms} 0 ${ms} 0`;

test("a /proc/stat of zeros is no figure", ["linux"], () => {
  const zeros = lines("cpu  0 0 0 0 0 0 0 0", "cpu0 0 0 0 0 0 0 0 0", "intr 0 0", "ctxt 0");
  return withKernel({ "proc/stat": zeros }, () => {
    for (const call of [api.cpuTimes, api.percpuTimes, () => new api.CpuMonitor().sample()]) {
      assertThrows(call, api.Unsupported, "proc/stat has no CPU times");
    }
    assertEquals(Object.values(api.cpuStats()), [null, null, null, null]);
  });
});

test(
  "two blanks before the dash of mountinfo hide no mount and no limit",
  ["linux"],
  () =>
    withKernel({
      "proc/self/mountinfo": lines(
        "10 10 0:10 / / rw  - overlay none rw",
        "17 15 0:16 / $ROOT/memory rw  - cgroup none rw,memory",
      ),
      "proc/self/cgroup": "2:memory:/\n",
      "memory/memory.limit_in_bytes": "5000\n",
    }, () => {
      assertEquals(api.diskPartitions({ all: true }).map(({ type }) => type), [
        "overlay",
        "cgroup",
      ]);
      assertEquals(api.containerLimits().memoryLimit, 5000);
    }),
);

test(
  "a disk's times go on rising when the kernel's wrap",
  ["linux"],
  () =>
    withKernel({ "proc/diskstats": lines(diskLine("sda", 2 ** 32 - 296)) }, (write) => {
      assertEquals(api.diskIoCounters()[0].readTime, 4294967);
      write({ "proc/diskstats": lines(diskLine("sda", 200)) });
      const [{ readTime, writeTime, busyTime, readCount }] = api.diskIoCounters();
      for (const time of [readTime, writeTime, busyTime!]) {
        assertAlmostEquals(time, 4294967.496, 1e-6);
      }
      assertEquals(readCount, 1);
    }),
);

test("an interface's counters go on rising when its driver's wrap", ["linux"], () => {
  const dev = (bytes: number) => ({ "proc/self/net/dev": `eth0:${bytes}${" 0".repeat(15)}\n` });
  return withKernel(dev(2 ** 32 - 1), (write) => {
    api.netIoCounters();
    write(dev(9));
    assertEquals(api.netIoCounters()[0].bytesReceived, 2 ** 32 + 9);
  });
});

test("a counter that wraps is followed exactly, and one that is reset never falls", () => {
  const steps = fc.array(fc.nat(127), { minLength: 1, size: "medium" });
  const exact = fc.property(steps, (steps) => {
    const rising = risingCounters({ count: 256 });
    let total = 0;
    for (const step of steps) {
      total += step;
      assertEquals(rising([{ name: "a", count: total % 256 }])[0].count, total);
    }
  });
  const neverFalls = fc.property(fc.array(fc.nat(1000)), (readings) => {
    const rising = risingCounters({ count: 256 });
    const counts = readings.map((count) => rising([{ name: "a", count }])[0].count);
    assertEquals(counts, counts.toSorted((a, b) => a - b));
  });
  for (const property of [exact, neverFalls]) fc.assert(property, { seed: 17 });
});

test("a device that has gone starts afresh, and null stays null", () => {
  const rising = risingCounters({ count: 256 });
  rising([{ name: "a", count: 250 }]);
  assertEquals(rising([{ name: "b", count: null }]), [{ name: "b", count: null }]);
  assertEquals(rising([{ name: "a", count: 1 }]), [{ name: "a", count: 1 }]);
});

test(
  "only whole disks are physical, by /sys or else by their names",
  ["linux"],
  () =>
    withFolder((folder) => {
      const disks = ["sda", "nvme0n1", "nvme0n10", "mmcblk0", "cciss/c0d0"];
      const virtual = ["loop0", "dm-0", "md127", "zram0"];
      const partitions = ["sda1", "nvme0n1p2", "mmcblk0p1", "cciss/c0d0p1", "md127p1"];
      function physicalOf(names: string[]) {
        writeFiles(folder, { diskstats: lines(...names.map((name) => diskLine(name))) });
        const { calls } = linuxBackend({ arch: "x64", procRoot: folder, sysRoot: folder });
        return calls.diskIoCounters!().filter(({ physical }) => physical).map(({ name }) => name);
      }
      assertEquals(physicalOf([...disks, ...virtual, ...partitions]), disks);

      const places = {
        "nvme1n1": "virtual/nvme-subsystem/nvme-subsys1",
        "nvme1c1n1": "pci0000:00/nvme/nvme1",
        "unheard!of": "virtual/block",
      };
      for (const [name, place] of Object.entries(places)) {
        const link = `${folder}/block/${name}`;
        mkdirSync(dirname(link), { recursive: true });
        symlinkSync(`../devices/${place}/${name}`, link);
      }
      assertEquals(physicalOf(["nvme1n1", "nvme1c1n1", "unheard/of"]), ["nvme1c1n1"]);
    }),
);

test("this machine's physical disks are lsblk's", ["linux", "lsblk"], async () => {
  const shown = await output(["lsblk", "--all", "--json", "--list", "-oKNAME,TYPE,SUBSYSTEMS"]);
  const theirs = (JSON.parse(shown).blockdevices as Record<string, string>[])
    .filter(({ type, subsystems }) => ["disk", "rom"].includes(type) && subsystems !== "block");
  const ours = api.diskIoCounters().filter(({ physical }) => physical);
  assertEquals(ours.map(({ name }) => name).sort(), theirs.map(({ kname }) => kname).sort());
});

test(
  "a mount point that is not UTF-8 has its usage",
  ["namespaces"],
  () =>
    withFolder(async (folder) => {
      const wrap = afterMounting(`cd '${folder}'; D=$(printf 'caf\\351 x'); mkdir -p "$D"
      mount -t tmpfs -o size=3m none "$D"; mkdir "$D/below"; cd /`);
      const mounts = await isolated(SCENARIOS, "call", {
        wrap,
        args: ["diskPartitions", { all: true }],
      });
      const { mountpoint } = mounts.at(-1);
      assertEquals(mountpoint, `${folder}/caf\ufffd x`);
      for (const path of [mountpoint, `${mountpoint}/below`]) {
        const usage = await isolated(SCENARIOS, "call", { wrap, args: ["diskUsage", path] });
        assertEquals(usage.total, 3 << 20);
      }
      const { code } = assertThrows(() => api.diskUsage(mountpoint), api.SystemCallError);
      assert(code === "ENOENT", code);
      // The runtimes cannot name the directory to remove it.
      await output(["find", folder, "-mindepth", "1", "-delete"]);
    }),
);
