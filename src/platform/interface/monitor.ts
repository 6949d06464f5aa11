// What a platform can add to the monitors, which otherwise get by on `scan` and the getters.

import type { ProcessField } from "../../types/process.ts";

/** Hears of each process once, through one of the three. `S` is the backend's subject. */
export interface TableVisitor<S> {
  /** The process has been opened afresh, as by `scan`. False if it went before its row was read. */
  visit(subject: S): boolean;
  /** The process exists, but cannot even be opened. */
  denied(pid: number): void;
  /**
   * The process has not run since its last visit, and every field would read as it did then. These
   * calls come in ascending order of PID.
   */
  unchanged(pid: number): void;
}

/** A `scan` of all processes that remembers the one before, and so can skip reads. */
export interface TableWatch<S> {
  scan(visitor: TableVisitor<S>): void;
  /** Closes what it holds and forgets what it knows. The next scan visits every process. */
  reset(): void;
}

/** All that a monitor needs of a lone process. */
export interface LoneUsage {
  /** As `cpuClock` gives them. */
  cpuSeconds: number;
  rss: number;
  threads: number;
}

export interface MonitorBackend<S> {
  /**
   * The seconds of CPU that the PID's present owner has used, where that is finer than `cpuTimes`.
   * Null if the system does not tell.
   */
  cpuClock?(pid: number): number | null;
  /** The seconds by which a running thread's CPU time may be behind, if not `USUAL_CLOCK_LAG`. */
  clockLag?(): number;
  /** The steps, in seconds, by which the reaped children's time in `cpuTimes` is rounded down. */
  childrenTimeStep?(): number;
  /**
   * For less than opening the process costs. Null where anything is amiss, as for a process that has
   * gone; the getters then tell what.
   */
  loneUsage?(process: { pid: number; stamp: number | null }): LoneUsage | null;
  /** The `footprint` of `memoryDetails`, where it costs less alone. */
  footprint?(subject: S): number;
  /** Null where no read could be skipped. A subject also serves `cpuTimes` and `numThreads`. */
  watchTable?(fields: readonly ProcessField[]): TableWatch<S> | null;
}

/**
 * Kernels book a running thread's time at each timer tick. This covers two ticks of 10 ms, or one of
 * Windows' 15.6 ms, with a margin.
 */
export const USUAL_CLOCK_LAG = 0.025;
