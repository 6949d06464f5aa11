// The machine's figures, against the runtime's own where it has them.

import { assert, assertEquals, assertThrows } from "@std/assert";
import { statfsSync } from "node:fs";
import { cpus, networkInterfaces, tmpdir, totalmem, uptime as runtimeUptime } from "node:os";
import { isAbsolute, join } from "node:path";
import { pathToFileURL } from "node:url";
import * as api from "../../mod.ts";
import { until } from "../support/children.ts";
import {
  assertAscending,
  assertBetween,
  assertFigures,
  assertNear,
  type Contract,
  MIB,
} from "./contract.ts";

const CPU_KEYS = ["user", "system", "idle"];
// deno-fmt-ignore
const OPTIONAL_CPU_KEYS = [
  "nice", "iowait", "irq", "softirq", "lockSpin", "steal", "guest", "guestNice",
];

function sum(values: number[]) {
  return values.reduce((sum, value) => sum + value, 0);
}

function checkClocks({ os, check }: Contract) {
  check("uptime is the runtime's, and bootTime agrees with it", [], () => {
    const seconds = api.uptime()!;
    // In a container that overlays /proc/uptime, runtimes differ in which figure they give.
    if (os !== "linux") assertNear(seconds, runtimeUptime(), 5, "uptime");
    assertBetween(seconds, 0.01, runtimeUptime() + 5, "uptime");
    assertNear(api.bootTime()!.getTime(), Date.now() - api.uptime()! * 1000, 2000, "bootTime");
    assertNear(api.backends[api.activeBackend()!].uptime()!, api.uptime()!, 5, "the backend's");
    assertEquals(api.formatUptime(59.999), "1 minute");
  });

  for (const name of ["timeSinceBoot", "awakeTime"] as const) {
    check(`${name} counts seconds from the boot`, [name], async () => {
      const [outerStart, first, innerStart] = [performance.now(), api[name](), performance.now()];
      await until("time has passed", () => performance.now() > innerStart + 100);
      const [innerEnd, second, outerEnd] = [performance.now(), api[name](), performance.now()];
      const [least, most] = [innerEnd - innerStart, outerEnd - outerStart];
      assertBetween((second - first) * 1000, least - 40, most + 40, "the time that passed");
      const floor = name === "awakeTime" ? performance.now() / 1000 : api.uptime()!;
      const ceiling = os === "linux" ? api.timeSinceBoot() : runtimeUptime();
      assertBetween(second, floor - 5, ceiling + 5, name);
    });
  }
}

function checkCpus({ has, check }: Contract) {
  check("CPU times are the runtime's, for each CPU and in sum", ["percpuTimes"], () => {
    const idle = () => sum(cpus().map(({ times }) => times.idle)) / 1000;
    const [low, total, each, high] = [idle(), api.cpuTimes(), api.percpuTimes(), idle()];
    assertFigures(total, CPU_KEYS, OPTIONAL_CPU_KEYS);
    assertEquals(each.length, cpus().length);
    assertAscending(each.map(({ cpu }) => cpu));
    for (const times of each) assertFigures(times, ["cpu", ...CPU_KEYS], OPTIONAL_CPU_KEYS);
    for (const key of ["user", "system", "idle"] as const) {
      assertNear(sum(each.map((times) => times[key])), total[key], 2 * each.length, key);
    }
    // On FreeBSD, Node takes a tick of 1/128 second for 7 ms.
    assertBetween(total.idle, low * 0.95 - 1, high * 1.15 + 1, "the idle time");
  });

  check("CpuMonitor sees a busy caller", ["CpuMonitor"], async () => {
    const monitor = new api.CpuMonitor();
    await until("a CPU was busy", () => {
      for (const end = performance.now() + 50; performance.now() < end;);
      const { percent, perCpu } = monitor.sample();
      assertEquals(perCpu.length, cpus().length);
      for (const share of [{ percent }, ...perCpu]) assertBetween(share.percent, 0, 100);
      return percent > 0;
    });
  });

  check("there are no more cores than CPUs", ["physicalCpuCount"], () => {
    const cores = api.physicalCpuCount();
    assert(cores === null || Number.isInteger(cores) && cores >= 1 && cores <= cpus().length);
  });

  check("frequencies are megahertz, or absent", ["cpuFreq"], () => {
    const [mean, each] = [api.cpuFreq(), api.percpuFreq()];
    assertEquals(mean === null, each.length === 0);
    assertAscending(each.map(({ cpu }) => cpu));
    for (const { current, min, max } of mean ? [mean, ...each] : []) {
      for (const value of [current, min ?? current, max ?? current]) assertBetween(value, 10, 1e4);
    }
  });

  check("CPU statistics are counts that grow", ["cpuStats"], async () => {
    const first = api.cpuStats();
    assertFigures(first, [], ["ctxSwitches", "interrupts", "softInterrupts", "syscalls"]);
    if (first.ctxSwitches === null) return;
    await until("there was a switch", () => api.cpuStats().ctxSwitches! > first.ctxSwitches!);
  });

  check("the container's limits leave something to use", ["containerLimits"], () => {
    const limits = api.containerLimits();
    assertFigures(limits, ["usableCpus"], [
      "memoryLimit",
      "memoryUsed",
      "cpuQuota",
      "memoryWorkingSet",
      "oomKills",
      "throttledTime",
    ]);
    const allowed = has("Process.cpuAffinity") ? new api.Process().cpuAffinity() : cpus();
    const quota = Math.ceil(limits.cpuQuota ?? Infinity);
    assertEquals(limits.usableCpus, Math.min(allowed.length, quota));
  });
}

function checkStorage({ check }: Contract) {
  check("memory adds up to the runtime's total", ["virtualMemory"], () => {
    const memory = api.virtualMemory();
    const { total, available, used, free, percent } = memory;
    const optional = [
      "active",
      "inactive",
      "buffers",
      "cached",
      "shared",
      "slab",
      "wired",
      "compressed",
    ];
    assertFigures(memory, ["total", "available", "used", "free", "percent", "inUse"], optional);
    assertNear(total, totalmem(), totalmem() * 0.05, "the total");
    assertBetween(available, MIB, total - MIB, "the available memory");
    assertBetween(free, 0, total, "the free memory");
    assertEquals(used, total - available);
    assertNear(percent, 100 * used / total, 1e-6, "percent");
  });

  check("swap adds up", ["swapMemory"], () => {
    const swap = api.swapMemory();
    assertFigures(swap, ["total", "used", "free", "percent"], ["sin", "sout"]);
    assertEquals(swap.used + swap.free, swap.total);
    assertNear(swap.percent, swap.total && 100 * swap.used / swap.total, 1e-6, "percent");
  });

  check("disk usage is the runtime's, and a missing path is an error", ["diskUsage"], () => {
    const usage = api.diskUsage(pathToFileURL(tmpdir()));
    const { blocks, bavail, bsize } = statfsSync(tmpdir());
    assertFigures(usage, ["total", "used", "free", "percent"]);
    // Others are writing meanwhile, which on ZFS changes the total too.
    const slack = usage.total * 0.02;
    assertNear(usage.total, blocks * bsize, slack, "the total");
    assertNear(usage.free, bavail * bsize, slack, "the free space");
    assertBetween(usage.used, 0, usage.total - usage.free + slack, "the used space");
    assertNear(usage.percent, 100 * usage.used / (usage.used + usage.free), 1e-6, "percent");
    const missing = join(tmpdir(), "hostpulse-absent", "folder");
    assertEquals(assertThrows(() => api.diskUsage(missing), api.HostpulseError).code, "ENOENT");
  });

  check("the partitions are among all mounts", ["diskPartitions"], () => {
    const [some, all] = [api.diskPartitions(), api.diskPartitions({ all: true })];
    const mountpoints = all.map(({ mountpoint }) => mountpoint);
    assert(mountpoints.every((path) => isAbsolute(path)), `${mountpoints}`);
    assert(mountpoints.some((path) => tmpdir().startsWith(path)), `${mountpoints}`);
    for (const { mountpoint, device, options } of some) {
      assert(mountpoints.includes(mountpoint) && device !== "" && Array.isArray(options));
    }
  });

  check("each disk has its counts", ["diskIoCounters"], () => {
    const disks = api.diskIoCounters();
    assertEquals(new Set(disks.map(({ name }) => name)).size, disks.length);
    const keys = ["Count", "Bytes", "Time"].flatMap((key) => [`read${key}`, `write${key}`]);
    for (const { name: _, physical, ...counts } of disks) {
      assertFigures(counts, keys, ["readMerged", "writeMerged", "busyTime"]);
      assertEquals(typeof physical, "boolean");
    }
  });
}

export function checkSystem(contract: Contract) {
  checkClocks(contract);
  checkCpus(contract);
  checkStorage(contract);

  contract.check("the runtime's network interfaces have counts", ["netIoCounters"], () => {
    const interfaces = api.netIoCounters();
    // An alias such as eth0:1 shares the counts of eth0.
    for (const name of Object.keys(networkInterfaces()).map((name) => name.split(":")[0])) {
      assert(interfaces.some((counted) => counted.name === name), `${name} is missing`);
    }
    const keys = [
      ...["bytes", "packets"].flatMap((key) => [`${key}Sent`, `${key}Received`]),
      ...["errors", "drops"].flatMap((key) => [`${key}In`, `${key}Out`]),
    ];
    for (const { name: _, ...counts } of interfaces) assertFigures(counts, keys);
  });

  contract.check("each session has a user and began in the past", ["users"], () => {
    const sessions = api.users();
    assertEquals(sessions.filter(({ name, started }) => !name || !(started <= new Date())), []);
  });
}
