import type { HostCalls } from "../../interface/host.ts";
import type { Linux } from "../context.ts";
import { affinityOf } from "./affinity.ts";
import { battery } from "./battery.ts";
import { containerLimits } from "./container.ts";
import { cpuStats, cpuTimes, percpuTimes } from "./cpu_times.ts";
import { onlineCpus, percpuFreq, physicalCpuCount } from "./cpus.ts";
import { diskIoReader } from "./disk_io.ts";
import { diskPartitions, diskUsage } from "./disks.ts";
import { nativeHeap, trimNativeHeap } from "./heap.ts";
import { loadAverage, pressure } from "./load.ts";
import { memoryReader, swapMemory } from "./memory.ts";
import { fans, temperatures } from "./sensors.ts";
import { users } from "./users.ts";

export function systemCalls(linux: Linux): Partial<HostCalls> {
  return {
    virtualMemory: memoryReader(linux),
    swapMemory: () => swapMemory(linux),
    physicalCpuCount: () => physicalCpuCount(linux),
    percpuFreq: () => percpuFreq(linux),
    cpuTimes: () => cpuTimes(linux),
    percpuTimes: () => percpuTimes(linux),
    cpuStats: () => cpuStats(linux),
    containerLimits: () => containerLimits(linux),
    diskPartitions: (all) => diskPartitions(linux, all),
    diskUsage: (path) => diskUsage(linux, path),
    diskIoCounters: diskIoReader(linux),
    cpuCount: () => onlineCpus(linux).length || affinityOf(linux, 0).length,
    loadAverage: () => loadAverage(linux),
    pressure: (of) => pressure(linux, of),
    nativeHeap: () => nativeHeap(linux),
    trimNativeHeap: () => trimNativeHeap(linux),
    temperatures: () => temperatures(linux),
    fans: () => fans(linux),
    battery: () => battery(linux),
    users: () => users(linux),
  };
}
