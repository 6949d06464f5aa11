// What a platform tells about the machine. Arguments arrive checked.

import type { Connection, ConnectionKind, NetIoCounters } from "../../types/network.ts";
import type { ResourceUsage } from "../../types/resource.ts";
import type {
  ContainerLimits,
  CpuFrequency,
  CpuStats,
  CpuTimes,
  DiskIoCounters,
  DiskPartition,
  DiskUsage,
  SwapMemory,
  UserSession,
  VirtualMemory,
} from "../../types/system.ts";
import type { ExactLimits } from "./limits.ts";

/** Memory as a backend reports it; the public API derives the rest. */
export type MemoryFigures = Omit<VirtualMemory, "used" | "percent">;
export type SwapFigures = Omit<SwapMemory, "used" | "percent">;
export type DiskFigures = Omit<DiskUsage, "percent">;

export interface HostCalls {
  timeSinceBoot(): number;
  awakeTime(): number;

  getrlimit(resource: number): ExactLimits;
  setrlimit(resource: number, limits: ExactLimits): void;
  /** Throws Unsupported for a target that the platform lacks. */
  getrusage(who: "self" | "children" | "thread"): ResourceUsage;
  getpagesize(): number;

  virtualMemory(): MemoryFigures;
  swapMemory(): SwapFigures;
  diskUsage(path: string): DiskFigures;
  physicalCpuCount(): number | null;
  /** Online CPUs, ascending; empty where the machine does not tell. `cpuFreq()` is their mean. */
  percpuFreq(): (CpuFrequency & { cpu: number })[];
  cpuTimes(): CpuTimes;
  percpuTimes(): (CpuTimes & { cpu: number })[];
  cpuStats(): CpuStats;
  containerLimits(): ContainerLimits;

  netConnections(kind: ConnectionKind): Connection[];
  /** TCP listeners and bound UDP sockets on a port. Without it, `netConnections` is filtered. */
  socketsOnPort(port: number): Connection[];
  netIoCounters(): NetIoCounters[];
  diskPartitions(all: boolean): DiskPartition[];
  diskIoCounters(): DiskIoCounters[];
  users(): UserSession[];
}
