// Turning seconds of CPU into a percentage that could be true.
//
// A kernel books a running thread's time in steps, so a short interval may get more than its length.
// The excess belongs to the intervals before. It is carried into the next ones, which keeps the
// percentage possible and the sum over all intervals right.

import { HostpulseError } from "../../errors.ts";
import { USUAL_CLOCK_LAG } from "../../platform/interface/monitor.ts";
import { backend, processBackend } from "../../platform/select.ts";

/**
 * The most seconds that are carried for each thread. A larger excess is no step of the clock: it is
 * the earlier life of a process that has only now become visible.
 */
const LONGEST_BACKLOG = 0.25;

export interface CpuShare {
  /** 100 is one full CPU. */
  percent: number;
  /** Seconds that did not fit, to be added to the next interval's. */
  backlog: number;
}

/** Infinity where the system does not tell, which leaves the threads as the only bound. */
function countCpus(): number {
  try {
    return backend().calls.cpuCount?.() ?? Infinity;
  } catch (error) {
    if (error instanceof HostpulseError) return Infinity;
    throw error;
  }
}

/** The interval between a monitor's last two samples. */
export class SampleInterval {
  /** Its length in seconds. */
  elapsed = 0;
  #endedAt: number | undefined;
  #cpus = 1;
  readonly #lag: number = processBackend().monitor?.clockLag?.() ?? USUAL_CLOCK_LAG;

  /** Begins the next interval. `time` is `performance.now()` just before the CPU clocks were read. */
  endAt(time: number): void {
    this.elapsed = (time - (this.#endedAt ?? time)) / 1000;
    this.#endedAt = time;
  }

  /** 0 before the first sample. */
  msSinceEnd(): number {
    return this.#endedAt === undefined ? 0 : performance.now() - this.#endedAt;
  }

  /** `countThreads` is called only if one thread cannot account for the seconds. */
  share(seconds: number, countThreads: () => number): CpuShare {
    const { elapsed } = this;
    if (elapsed <= 0) return { percent: 0, backlog: seconds };
    if (seconds <= elapsed) return { percent: 100 * (seconds / elapsed), backlog: 0 };
    const parallel = this.#threadsAtOnce(seconds, countThreads());
    const excess = seconds - parallel * elapsed;
    return {
      percent: 100 * Math.min(parallel, seconds / elapsed),
      backlog: Math.max(0, Math.min(excess, parallel * Math.max(LONGEST_BACKLOG, this.#lag))),
    };
  }

  #threadsAtOnce(seconds: number, threadsNow: number): number {
    // Time that no lag can explain proves that there were threads which have ended since.
    const readingTook = this.msSinceEnd() / 1000;
    const proven = Math.ceil(seconds / (this.elapsed + readingTook + this.#lag));
    const threads = Math.max(threadsNow, proven);
    // The CPUs are counted again only when they would be the limit, as one may have come online.
    if (Math.min(threads, seconds / this.elapsed) > this.#cpus) this.#cpus = countCpus();
    return Math.min(threads, this.#cpus);
  }
}
