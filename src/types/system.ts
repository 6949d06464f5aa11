/** The system's memory, in bytes. */
export interface VirtualMemory {
  /** All that the kernel manages. */
  total: number;
  /** What programs can have without swapping. */
  available: number;
  /** `total - available`, as free(1) has it. */
  used: number;
  /** Holding nothing, not even cache. */
  free: number;
  /** `used` out of `total`. */
  percent: number;
  /** Recently used. */
  active: number | null;
  /** First to be reclaimed. */
  inactive: number | null;
  /** Block device buffers. */
  buffers: number | null;
  /** File cache. */
  cached: number | null;
  /** Shared memory and tmpfs. */
  shared: number | null;
  /** The kernel's own data structures. */
  slab: number | null;
  /** Locked in RAM. */
  wired: number | null;
  /** Taken by the pool of compressed pages. */
  compressed: number | null;
  /** On macOS, Activity Monitor's "Memory Used". Elsewhere it equals `used`. */
  inUse: number;
}

/** The system's swap space, in bytes. */
export interface SwapMemory {
  /** All of it. */
  total: number;
  /** In use. */
  used: number;
  /** Not in use. */
  free: number;
  /** `used` out of `total`; 0 where there is no swap. */
  percent: number;
  /** Swapped in since boot. */
  sin: number | null;
  /** Swapped out since boot. */
  sout: number | null;
}

/** The space of a file system, in bytes, as df(1) has it. */
export interface DiskUsage {
  /** Its size. */
  total: number;
  /** In use. */
  used: number;
  /** Left for an unprivileged user. */
  free: number;
  /** `used` out of `used + free`. */
  percent: number;
}

/** A clock rate, in megahertz. */
export interface CpuFrequency {
  /** Now. */
  current: number;
  /** The lowest. */
  min: number | null;
  /** The highest. */
  max: number | null;
}

/** Seconds of CPU since boot, by what they went to. */
export interface CpuTimes {
  /** User mode; on Linux this includes `guest`. */
  user: number;
  /** The kernel. */
  system: number;
  /** Nothing. */
  idle: number;
  /** User mode at low priority; on Linux this includes `guestNice`. */
  nice: number | null;
  /** Idle with I/O outstanding. */
  iowait: number | null;
  /** Hardware interrupts. */
  irq: number | null;
  /** Software interrupts. */
  softirq: number | null;
  /** Spinning on kernel locks (OpenBSD). */
  lockSpin: number | null;
  /** Taken by the hypervisor for others. */
  steal: number | null;
  /** Running virtual machines. */
  guest: number | null;
  /** Running virtual machines at low priority. */
  guestNice: number | null;
}

/** Counts since boot. */
export interface CpuStats {
  /** Context switches. */
  ctxSwitches: number | null;
  /** Hardware interrupts. */
  interrupts: number | null;
  /** Software interrupts. */
  softInterrupts: number | null;
  /** System calls. */
  syscalls: number | null;
}

/** What the caller may really use, by its cgroup and that cgroup's ancestors. */
export interface ContainerLimits {
  /** In bytes. Null where there is no limit. */
  memoryLimit: number | null;
  /** In bytes. */
  memoryUsed: number | null;
  /** In CPUs, as 0.25. Null where there is no quota. */
  cpuQuota: number | null;
  /** The least of online CPUs, affinity and the quota rounded up. */
  usableCpus: number;
  /** `memoryUsed` less the inactive file cache, as `docker stats` has it. */
  memoryWorkingSet: number | null;
  /** How many processes were killed for lack of memory. */
  oomKills: number | null;
  /** Seconds for which the quota has held processes back. */
  throttledTime: number | null;
}

/** A mounted file system. */
export interface DiskPartition {
  /** What is mounted. */
  device: string;
  /** Where. */
  mountpoint: string;
  /** The kind of file system. */
  type: string;
  /** The mount options. */
  options: string[];
}

/** The I/O of one block device since boot. */
export interface DiskIoCounters {
  /** The device. */
  name: string;
  /** Reads completed. */
  readCount: number;
  /** Writes completed. */
  writeCount: number;
  /** Bytes read. */
  readBytes: number;
  /** Bytes written. */
  writeBytes: number;
  /** Seconds spent reading. */
  readTime: number;
  /** Seconds spent writing. */
  writeTime: number;
  /** Reads that were merged with a neighbour. */
  readMerged: number | null;
  /** Writes that were merged with a neighbour. */
  writeMerged: number | null;
  /** Seconds with I/O in progress. */
  busyTime: number | null;
  /** True for the rows that add up to the machine's total: no partition, loop or RAID device. */
  physical: boolean;
}

/** One login. */
export interface UserSession {
  /** The user. */
  name: string;
  /** The terminal, as the login records name it. */
  terminal: string | null;
  /** Where the user came from. */
  host: string | null;
  /** When. */
  started: Date;
  /** The login process. */
  pid: number | null;
}

/** How long tasks have waited for a resource. */
export interface Stall {
  /** The percentage of the last 10 seconds. */
  avg10: number;
  /** The percentage of the last minute. */
  avg60: number;
  /** The percentage of the last five minutes. */
  avg300: number;
  /** Seconds in all. */
  total: number;
}

/** The stalls on one resource. */
export interface ResourcePressure {
  /** The time in which at least one task waited. */
  some: Stall;
  /** The time in which all tasks waited. Null where the kernel does not keep it. */
  full: Stall | null;
}

/** Linux's pressure stall information. */
export type Pressure = Record<"cpu" | "memory" | "io", ResourcePressure>;

/** The caller's malloc heap, in bytes. */
export interface NativeHeap {
  /** Allocated and not yet freed, `mapped` included. */
  used: number;
  /** The part of `used` that is in large blocks with a mapping each. */
  mapped: number | null;
  /** Freed, and still kept by the allocator. */
  free: number | null;
}

/** A Windows service. */
export interface Service {
  /** The name that `sc` takes. */
  name: string;
  /** The name that people see. */
  displayName: string;
  /** "running", "stopped", "paused", "start-pending" and so on. */
  status: string;
  /** Its process, while it has one. */
  pid: number | null;
  /** "automatic", "manual", "disabled" and so on. */
  startType: string | null;
  /** The command line that starts it. */
  command: string | null;
  /** The account that it runs as. */
  username: string | null;
  /** What it says of itself. */
  description: string | null;
}
