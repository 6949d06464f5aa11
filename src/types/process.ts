/** The states that a process can be in. */
export const ProcessStatus: {
  /** On a CPU, or ready for one. */
  readonly RUNNING: "running";
  /** Waiting, and open to signals. */
  readonly SLEEPING: "sleeping";
  /** Waiting, usually for I/O, and deaf to signals. */
  readonly DISK_SLEEP: "disk-sleep";
  /** Exited, and not yet reaped. */
  readonly ZOMBIE: "zombie";
  /** Stopped by a signal, or suspended. */
  readonly STOPPED: "stopped";
  /** Stopped by a debugger. */
  readonly TRACING_STOP: "tracing-stop";
  /** Being removed. */
  readonly DEAD: "dead";
  /** Waiting, and open to fatal signals only (old Linux). */
  readonly WAKE_KILL: "wake-kill";
  /** About to run (old Linux). */
  readonly WAKING: "waking";
  /** A kernel thread that is set aside (Linux). */
  readonly PARKED: "parked";
  /** An idle kernel thread (Linux), or a process being created (BSD). */
  readonly IDLE: "idle";
  /** Blocked on a kernel lock (FreeBSD). */
  readonly LOCKED: "locked";
  /** Waiting for an interrupt (FreeBSD). */
  readonly WAITING: "waiting";
} = Object.freeze({
  RUNNING: "running",
  SLEEPING: "sleeping",
  DISK_SLEEP: "disk-sleep",
  ZOMBIE: "zombie",
  STOPPED: "stopped",
  TRACING_STOP: "tracing-stop",
  DEAD: "dead",
  WAKE_KILL: "wake-kill",
  WAKING: "waking",
  PARKED: "parked",
  IDLE: "idle",
  LOCKED: "locked",
  WAITING: "waiting",
});

/** One of the values of {@linkcode ProcessStatus}. */
export type ProcessStatus = typeof ProcessStatus[keyof typeof ProcessStatus];

/** The user IDs or the group IDs of a process. */
export interface Ids {
  /** Who started it. */
  real: number;
  /** Whose rights it has. */
  effective: number;
  /** Whose rights it may take back. */
  saved: number;
}

/** Seconds of CPU that a process has used. */
export interface ProcessCpuTimes {
  /** In user mode. */
  user: number;
  /** In the kernel. */
  system: number;
  /** In user mode, by the children that it has reaped. */
  childrenUser: number | null;
  /** In the kernel, by the children that it has reaped. */
  childrenSystem: number | null;
}

/** What a process does with signals, as sets of signal numbers. */
export interface SignalMasks {
  /** Waiting for its main thread. */
  pending: Set<number> | null;
  /** Held back by its main thread. */
  blocked: Set<number> | null;
  /** Discarded. */
  ignored: Set<number>;
  /** Given to a handler. */
  caught: Set<number>;
  /** Waiting for any of its threads (Linux). */
  processPending: Set<number> | null;
}

/** The memory of a process, in bytes. */
export interface MemoryInfo {
  /** Resident in RAM. */
  rss: number;
  /** Mapped in all. */
  vms: number;
}

/** The memory of a process in depth, in bytes. */
export interface MemoryDetails {
  /**
   * What to charge the process with. It adds up over a tree: PSS and its swap on Linux,
   * `phys_footprint` on macOS, private commit on Windows.
   */
  footprint: number | null;
  /** Resident, and mapped by no other process. */
  uss: number | null;
  /** Resident, with each shared page divided among the processes that map it. */
  pss: number | null;
  /** Swapped out. */
  swap: number | null;
  /** The most that has been resident. */
  peakRss: number | null;
  /** Resident and not backed by a file: heaps and stacks. */
  anonymous: number | null;
  /** Resident pages of mapped files. */
  file: number | null;
  /** Resident shared memory, such as System V segments and files in tmpfs. */
  shared: number | null;
}

/** One range of a process's address space. Sizes are bytes. */
export interface MemoryMap {
  /** Its first address. */
  start: bigint;
  /** The address after its last. */
  end: bigint;
  /** As in "r-xp": read, write, execute, and "p" for private or "s" for shared. */
  permissions: string;
  /** The mapped file. Null for anonymous memory, which includes the heap and the stacks. */
  path: string | null;
  /** Resident. */
  rss: number | null;
  /** Resident, with each shared page divided among the processes that map it. */
  pss: number | null;
  /** Resident, and mapped by no other process. */
  uss: number | null;
  /** Swapped out. */
  swap: number | null;
}

/** The I/O of a process since it started. */
export interface IoCounters {
  /** Read calls. macOS does not count them, and gives null. */
  readCount: number;
  /** Write calls. macOS does not count them, and gives null. */
  writeCount: number;
  /** Bytes read: from storage on Linux and macOS, from anything on Windows. */
  readBytes: number;
  /** Bytes written: to storage on Linux and macOS, to anything on Windows. */
  writeBytes: number;
  /** All bytes read, cached or not. */
  readChars: number | null;
  /** All bytes written, cached or not. */
  writeChars: number | null;
}

/** The page faults of a process since it started. */
export interface PageFaults {
  /** Served from memory. */
  minor: number;
  /** Served from storage. */
  major: number;
}

/** How often the living threads of a process have left a CPU. */
export interface ContextSwitches {
  /** For any reason. */
  total: number;
  /** To wait for something. */
  voluntary: number | null;
  /** To make room for another thread. */
  involuntary: number | null;
}

/** The place of a process in the queues for storage. */
export interface IoPriority {
  /** With "none", the nice value decides. */
  class: "none" | "realtime" | "best-effort" | "idle";
  /** Within "realtime" and "best-effort": from 0 (first) to 7 (last). */
  level: number | null;
}

/** One thread of a process. */
export interface ThreadInfo {
  /** The kernel's thread ID. */
  id: number;
  /** Its name, where the system keeps one. */
  name: string | null;
  /** Seconds of CPU in user mode. */
  user: number;
  /** Seconds of CPU in the kernel. */
  system: number;
}

/** A regular file that a process holds open. */
export interface OpenFile {
  /** Its descriptor in that process. */
  fd: number;
  /** Where it is, or was before it was deleted. */
  path: string;
  /** How it was opened, in fopen's words. */
  mode: "r" | "w" | "r+" | "a" | "a+";
  /** The offset in bytes. */
  position: number;
}

/** What a row of the process table can hold. */
export interface ProcessFields {
  /** The parent's PID. */
  ppid: number;
  /** The process group. */
  pgid: number;
  /** The session. */
  sid: number;
  /** The program's name. */
  name: string;
  /** What it is doing. */
  status: ProcessStatus;
  /** When it started. */
  createTime: Date;
  /** CPU used. */
  cpuTimes: ProcessCpuTimes;
  /** Memory used. */
  memoryInfo: MemoryInfo;
  /** How many threads it has. */
  numThreads: number;
  /** The nice value. */
  priority: number;
  /** The controlling terminal's path. */
  terminal: string;
  /** User IDs. */
  uids: Ids;
  /** Group IDs. */
  gids: Ids;
  /** Supplementary groups. */
  groups: number[];
  /** The real user's name. */
  username: string;
  /** The arguments. */
  cmdline: string[];
  /** The program's path. */
  exe: string;
  /** The working directory. */
  cwd: string;
  /** The process ID, which every row has anyway. */
  pid: number;
  /** How many descriptors it has open. */
  numFds: number;
  /** Reads and writes. */
  ioCounters: IoCounters;
  /** Memory in depth. */
  memoryDetails: MemoryDetails;
  /** Page faults. */
  pageFaults: PageFaults;
  /** Context switches. */
  contextSwitches: ContextSwitches;
}

/** The name of a column of the process table. */
export type ProcessField = keyof ProcessFields;
