// What a platform offers for processes.

import type { Connection, ConnectionKind } from "../../types/network.ts";
import type {
  ContextSwitches,
  Ids,
  IoCounters,
  IoPriority,
  MemoryDetails,
  MemoryInfo,
  MemoryMap,
  OpenFile,
  PageFaults,
  ProcessCpuTimes,
  ProcessField,
  ProcessStatus,
  SignalMasks,
  ThreadInfo,
} from "../../types/process.ts";
import type { ExactLimits } from "./limits.ts";
import type { MonitorBackend } from "./monitor.ts";
import type { TreeBackend } from "./tree.ts";

/** One process for its whole life. */
export interface Identity {
  readonly pid: number;
  /**
   * When it started, in any unit that grows with time. A later step of the wall clock must leave it
   * alone. Null where that cannot be read, which is never taken for reuse of the PID.
   */
  readonly stamp: number | null;
  /** Set where a zombie has no stamp: whatever lives under its PID later is another process. */
  readonly zombie?: boolean;
}

/**
 * A process as it was found, for the length of one call, one `oneshot` or one table row. It keeps
 * each kernel record that it reads. No call on it may reach or describe a later owner of the PID:
 * a backend pins the process (a handle, a descriptor) or looks again afterwards.
 */
export interface Subject extends Identity {
  close(): void;
}

/** A backend leaves out the counts that its system lacks. */
export type IoFigures = Partial<IoCounters> & Pick<IoCounters, "readBytes" | "writeBytes">;

/** Each throws NoSuchProcess, ZombieProcess or AccessDenied as the public method does. */
export interface ProcessCalls<S> {
  ppid(subject: S): number;
  pgid(subject: S): number;
  sid(subject: S): number;
  createTime(subject: S): Date;
  status(subject: S): ProcessStatus;
  name(subject: S): string;
  exe(subject: S, fallbackCmdline: boolean): string;
  cmdline(subject: S): string[];
  cwd(subject: S): string;
  root(subject: S): string;
  /** The "NAME=value" entries, in order. */
  environ(subject: S): string[];
  uids(subject: S): Ids;
  gids(subject: S): Ids;
  getgroups(subject: S): number[];
  username(subject: S): string;
  umask(subject: S): number | null;
  sigmasks(subject: S, includeInternal: boolean): SignalMasks;
  cpuTimes(subject: S): ProcessCpuTimes;
  memoryInfo(subject: S): MemoryInfo;
  numThreads(subject: S): number;
  terminal(subject: S): string | null;
  getpriority(subject: S): number;
  getrlimit(subject: S, resource: number): ExactLimits;
  ioCounters(subject: S): IoFigures;
  /** A backend leaves out the figures that its system lacks. */
  memoryDetails(subject: S): Partial<MemoryDetails>;
  /** Ascending by address. */
  memoryMaps(subject: S): MemoryMap[];
  pageFaults(subject: S): PageFaults;
  contextSwitches(subject: S): ContextSwitches;
  cpuNum(subject: S): number;
  ioPriority(subject: S): IoPriority;
  threads(subject: S): ThreadInfo[];
  numFds(subject: S): number;
  openFiles(subject: S): OpenFile[];
  connections(subject: S, kind: ConnectionKind): Connection[];
  cpuAffinity(subject: S): number[];

  // These get a subject that was opened just now, even inside `oneshot`.
  setrlimit(subject: S, resource: number, limits: ExactLimits): void;
  setpriority(subject: S, priority: number): void;
  /** 0 only checks. A zombie takes any signal without an error. */
  sendSignal(subject: S, signal: number): void;
  /** `cpus` is not empty. RangeError, and no change, if the set is impossible. */
  setCpuAffinity(subject: S, cpus: readonly number[]): void;
  /** `level` is from 0 to 7 for "realtime" and "best-effort", and otherwise null. */
  setIoPriority(subject: S, priority: IoPriority): void;
}

/** An exit code, minus the number of the fatal signal, or null where the system does not tell. */
export type ExitCode = number | null;

export interface ExitListener {
  exited(code: ExitCode): void;
  failed(error: unknown): void;
}

export interface ProcessBackend<S extends Subject = Subject> {
  /** Names to numbers. Holds SIGTERM, SIGKILL, SIGSTOP and SIGCONT at least. */
  readonly signals: Readonly<Record<string, number>>;
  /** The highest signal number, where some have no name. */
  readonly lastSignal?: number;
  /** The lowest and highest nice value, if not -20 and 19. */
  readonly niceRange?: readonly [number, number];
  /** How far two readings of one stamp may differ, if at all. */
  readonly stampSlack?: number;
  /** Stamps are the wall clock at the time of the fork, so a child's may be below its parent's. */
  readonly unorderedStamps?: boolean;
  /** Set where the names of environment variables ignore case. */
  readonly caselessEnvironment?: boolean;
  readonly calls: Partial<ProcessCalls<S>>;
  readonly monitor?: MonitorBackend<S>;
  readonly tree?: TreeBackend<S, Identity>;

  /** In any order. */
  pids(): number[];
  /** `pid` is from 0 to 2^31 - 1, here and below. */
  pidExists(pid: number): boolean;
  /** Whichever process has the PID now. Throws NoSuchProcess or AccessDenied. */
  open(pid: number): S;
  /**
   * Shows `visit` each of the given processes, or all, in any order and from one snapshot where the
   * system has them. Skips those that are gone, and closes each subject after its visit. Calls
   * will be made for `fields` only. `denied` is told of a process that cannot even be opened.
   */
  scan(
    request: { pids?: readonly number[]; fields: readonly ProcessField[] },
    visit: (subject: S) => void,
    denied: (pid: number) => void,
  ): void;
  /** Where the system lists them cheaply; null, or leaving this out, falls back on `scan`. */
  children?(subject: S): Identity[] | null;
  /** Whether every thread has stopped or exited, where `status` speaks for one thread only. */
  isAtRest?(subject: S): boolean;
  /** Sends SIGCONT by the bare PID, where `open` takes descriptors and the caller has run out. */
  continueByPid?(pid: number): void;
  /**
   * Tells the listener once, when the process has exited, and never reaps it. That may be before
   * this returns. Returns the function that stops watching.
   */
  watchExit(process: Identity, listener: ExitListener): () => void;
}

export function sameStart(a: Identity, b: Identity, slack = 0): boolean {
  return a.stamp === null || b.stamp === null || Math.abs(a.stamp - b.stamp) <= slack;
}
