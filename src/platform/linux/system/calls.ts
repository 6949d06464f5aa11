import type { HostCalls } from "../../interface/host.ts";
import type { Linux } from "../context.ts";
import { containerLimits } from "./container.ts";
import { cpuStats, cpuTimes, percpuTimes } from "./cpu_times.ts";
import { percpuFreq, physicalCpuCount } from "./cpus.ts";
import { diskIoReader } from "./disk_io.ts";
import { diskPartitions, diskUsage } from "./disks.ts";
import { memoryReader, swapMemory } from "./memory.ts";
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
    users: () => users(linux),
  };
}
