// What `hostpulse system` reads, which is also its JSON.

import * as api from "../../../system/mod.ts";
import { bootTime, uptime } from "../../../uptime/mod.ts";
import { cpuSampler, type CpuUsage } from "../common/cpu_usage.ts";
import { type Facts, gather, gatherMore } from "../common/facts.ts";
import { type Disk, readDisks } from "./disks.ts";

/** How long the CPUs are watched. */
const SAMPLE_MS = 200;

interface Basics {
  uptime: number | null;
  bootTime: Date | null;
  cpuUsage: CpuUsage;
  physicalCpuCount: number | null;
  cpuFreq: api.CpuFrequency | null;
  percpuFreq: (api.CpuFrequency & { cpu: number })[];
  cpuTimes: api.CpuTimes;
  percpuTimes: (api.CpuTimes & { cpu: number })[];
  cpuStats: api.CpuStats;
  virtualMemory: api.VirtualMemory;
  swapMemory: api.SwapMemory;
  containerLimits: api.ContainerLimits & { memoryLimit: number; cpuQuota: number };
  diskPartitions: Disk[];
  diskIoCounters: api.DiskIoCounters[];
  netIoCounters: api.NetIoCounters[];
  netConnections: api.Connection[];
  users: api.UserSession[];
}

interface Extras {
  cpuCount: number;
  loadAverage: number[];
  pressure: api.Pressure;
  netInterfaces: api.NetInterface[];
  temperatures: api.Temperature[];
  fans: api.Fan[];
  battery: api.Battery | null;
  services: api.Service[];
}

export type Figures = Basics & Extras;

export async function readFigures(): Promise<Facts<Figures>> {
  const cpuUsage = cpuSampler();
  await new Promise((resolve) => setTimeout(resolve, SAMPLE_MS));
  const basics = gather<Basics>({
    uptime,
    bootTime,
    cpuUsage,
    physicalCpuCount: api.physicalCpuCount,
    cpuFreq: api.cpuFreq,
    percpuFreq: api.percpuFreq,
    cpuTimes: api.cpuTimes,
    percpuTimes: api.percpuTimes,
    cpuStats: api.cpuStats,
    virtualMemory: api.virtualMemory,
    swapMemory: api.swapMemory,
    containerLimits() {
      const limits = api.containerLimits();
      const { memoryLimit, cpuQuota } = limits;
      return { ...limits, memoryLimit: memoryLimit ?? Infinity, cpuQuota: cpuQuota ?? Infinity };
    },
    diskPartitions: readDisks,
    diskIoCounters: api.diskIoCounters,
    netIoCounters: api.netIoCounters,
    netConnections: api.netConnections,
    users: api.users,
  });
  return gatherMore<Basics, Extras>(basics, {
    cpuCount: api.cpuCount,
    loadAverage: api.loadAverage,
    pressure: api.pressure,
    netInterfaces: api.netInterfaces,
    temperatures: api.temperatures,
    fans: api.fans,
    battery: api.battery,
    services: api.services,
  });
}
