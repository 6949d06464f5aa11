// What a platform tells about the machine. Arguments arrive checked.

import type {
  Connection,
  ConnectionKind,
  NetInterface,
  NetIoCounters,
} from "../../types/network.ts";
import type { ResourceUsage } from "../../types/resource.ts";
import type { Battery, Fan, Temperature } from "../../types/sensors.ts";
import type {
  ContainerLimits,
  CpuFrequency,
  CpuStats,
  CpuTimes,
  DiskIoCounters,
  DiskPartition,
  DiskUsage,
  NativeHeap,
  Pressure,
  Service,
  SwapMemory,
  UserSession,
  VirtualMemory,
} from "../../types/system.ts";
import type { ExactLimits } from "./limits.ts";

/** A backend leaves out the members that its system lacks, and the public API makes them null. */
type Lacking<T, K extends keyof T> = Omit<T, K> & Partial<Pick<T, K>>;

/** Memory as a backend reports it; the public API derives the rest. */
export type MemoryFigures = Lacking<
  Omit<VirtualMemory, "used" | "percent">,
  "wired" | "compressed" | "inUse"
>;
export type ContainerFigures = Lacking<
  ContainerLimits,
  "memoryWorkingSet" | "oomKills" | "throttledTime"
>;
/** Without `physical`, the row is a whole disk. */
export type DiskIoFigures = Lacking<
  DiskIoCounters,
  "readMerged" | "writeMerged" | "busyTime" | "physical"
>;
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
  cpuCount(): number;
  loadAverage(): [number, number, number];
  containerLimits(): ContainerFigures;
  pressure(of: "system" | "container"): Pressure;
  nativeHeap(): NativeHeap;
  trimNativeHeap(): void;

  /** With `skipHolders`, a backend for which they cost much may give each socket once, unheld. */
  netConnections(kind: ConnectionKind, skipHolders?: boolean): Connection[];
  /** TCP listeners and bound UDP sockets on a port. Without it, `netConnections` is filtered. */
  socketsOnPort(port: number): Connection[];
  netIoCounters(): NetIoCounters[];
  netInterfaces(): NetInterface[];
  diskPartitions(all: boolean): DiskPartition[];
  diskIoCounters(): DiskIoFigures[];
  users(): UserSession[];
  services(): Service[];

  temperatures(): Temperature[];
  fans(): Fan[];
  battery(): Battery | null;
}
