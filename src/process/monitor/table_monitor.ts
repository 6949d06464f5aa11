import { HostpulseError } from "../../errors.ts";
import type { TableVisitor, TableWatch } from "../../platform/interface/monitor.ts";
import type { Identity, Subject } from "../../platform/interface/process.ts";
import { processBackend } from "../../platform/select.ts";
import type { ProcessField } from "../../types/process.ts";
import { identityOf, isGone, sameProcess } from "../identity.ts";
import { blankRow, checkFields, type ProcessRow, rowReader } from "../rows.ts";
import { type CpuShare, SampleInterval } from "./cpu_share.ts";

/** A row of {@linkcode processTable} with the process's use of CPU. It is frozen. */
export type TableSampleRow<F extends ProcessField = never> = Readonly<ProcessRow<F>> & {
  /** Over the sample's `elapsed`; 100 is one full CPU. Null where it is denied. */
  readonly cpuPercent: number | null;
};

/** What a {@linkcode TableMonitor} saw since the sample before. */
export interface TableSample<F extends ProcessField = never> {
  /** The seconds that this sample covers. */
  elapsed: number;
  /** One for each process, ascending by PID. Later samples leave these rows alone. */
  rows: TableSampleRow<F>[];
  /** The PIDs that have appeared, ascending. One that changed hands is in `exited` too. */
  started: number[];
  /** The PIDs that have gone, ascending. A zombie has not gone until it is reaped. */
  exited: number[];
}

/** A process as it was read, before its share of the CPU is worked out. */
interface Reading<F extends ProcessField> {
  readonly pid: number;
  readonly identity: Identity;
  readonly row: Readonly<ProcessRow<F>>;
  /** All the CPU that it has used. */
  cpuSeconds: number | null;
  readonly threads: number;
}

/** What is kept of a process from one sample to the next. */
interface Entry<F extends ProcessField> extends Reading<F> {
  readonly row: TableSampleRow<F>;
  /** Seconds that have been used, but not yet reported. */
  readonly backlog: number;
  /** Whether its row says 0%, and will again for as long as it does not run. */
  readonly isIdle: boolean;
}

interface Scan<F extends ProcessField> {
  /** The PIDs of the processes that were skipped, ascending. */
  unchanged: number[];
  /** The rest, ascending by PID. */
  readings: Reading<F>[];
  /** `performance.now()` when the CPU times were read. */
  time: number;
}

const CPU_FIELDS = ["cpuTimes", "numThreads"] as const;

let abandonedWatches: FinalizationRegistry<TableWatch<Subject>> | undefined;

function isSame(a: { identity: Identity }, b: { identity: Identity }): boolean {
  return sameProcess(a.identity, b.identity);
}

function scanOrReset(watch: TableWatch<Subject>, visitor: TableVisitor<Subject>): void {
  try {
    watch.scan(visitor);
  } catch (error) {
    // The rows that the watch counts as read are lost. This also frees descriptors after EMFILE.
    watch.reset();
    throw error;
  }
}

function entryOf<F extends ProcessField>(reading: Reading<F>, share: CpuShare | null): Entry<F> {
  const { pid, identity, cpuSeconds, threads } = reading;
  const { percent = null, backlog = 0 } = share ?? {};
  // Samples share the rows of idle processes, so a change to one would show up in later samples.
  for (const value of Object.values(reading.row)) Object.freeze(value);
  const row = Object.freeze({ ...reading.row, cpuPercent: percent }) as TableSampleRow<F>;
  const isIdle = percent === 0 && backlog === 0;
  return { pid, identity, row, cpuSeconds, threads, backlog, isIdle };
}

/**
 * The whole process table, again and again, with each process's use of CPU. Every value is the one
 * that {@linkcode processTable} would give now. On Linux it skips the reads whose result cannot have
 * changed, and keeps descriptors open for that until `close()` or garbage collection.
 *
 * ```ts
 * import { TableMonitor } from "@hostpulse/hostpulse";
 *
 * const monitor = new TableMonitor(["name"]);
 * await new Promise((resolve) => setTimeout(resolve, 100));
 * for (const { pid, name, cpuPercent } of monitor.sample().rows) {
 *   if (cpuPercent) console.log(pid, name, `${cpuPercent.toFixed(1)}%`);
 * }
 * monitor.close();
 * ```
 */
export class TableMonitor<F extends ProcessField = never> implements Disposable {
  readonly #fields: readonly F[];
  readonly #interval: SampleInterval;
  readonly #watch: TableWatch<Subject> | null;
  /** Ascending by PID. Null once the monitor is closed. */
  #entries: Entry<F>[] | null;

  /**
   * Starts measuring. Rows will have these fields, beside `pid` and `cpuPercent`.
   *
   * @throws {RangeError} For an unknown field, with the list of known ones.
   */
  constructor(fields: readonly F[] = []) {
    this.#fields = checkFields(fields);
    this.#watch = processBackend("TableMonitor").monitor?.watchTable?.(this.#fields) ?? null;
    this.#interval = new SampleInterval();
    if (this.#watch) {
      abandonedWatches ??= new FinalizationRegistry((watch) => watch.reset());
      abandonedWatches.register(this, this.#watch, this);
    }
    const { readings, time } = this.#scan();
    this.#interval.endAt(time);
    this.#entries = readings.map((reading) =>
      entryOf(reading, reading.cpuSeconds === null ? null : { percent: 0, backlog: 0 })
    );
  }

  /**
   * Measures now. If it throws, the next sample covers this one's time too.
   *
   * @throws {HostpulseError} With the code "ECLOSED" after `close()`.
   */
  sample(): TableSample<F> {
    const before = this.#entries;
    if (before === null) throw new HostpulseError("This TableMonitor has been closed", "ECLOSED");
    const { unchanged, readings, time } = this.#scan();
    this.#interval.endAt(time);

    // All three lists are ascending, so one pass merges them.
    const entries: Entry<F>[] = [];
    const started: number[] = [];
    const exited: number[] = [];
    let [nextUnchanged, nextReading] = [0, 0];
    const addNewcomersUpTo = (pid: number): void => {
      while (nextReading < readings.length && readings[nextReading].pid <= pid) {
        started.push(readings[nextReading].pid);
        entries.push(this.#nextEntry(readings[nextReading++]));
      }
    };
    for (const last of before) {
      addNewcomersUpTo(last.pid - 1);
      if (nextUnchanged < unchanged.length && unchanged[nextUnchanged] === last.pid) {
        nextUnchanged++;
        entries.push(last.isIdle ? last : this.#nextEntry(last, last));
      } else if (nextReading < readings.length && isSame(readings[nextReading], last)) {
        entries.push(this.#nextEntry(readings[nextReading++], last));
      } else exited.push(last.pid);
    }
    addNewcomersUpTo(Infinity);

    this.#entries = entries;
    const rows = entries.map(({ row }) => row);
    return { elapsed: this.#interval.elapsed, rows, started, exited };
  }

  /** Closes what it holds open. May be called again. */
  close(): void {
    abandonedWatches?.unregister(this);
    this.#watch?.reset();
    this.#entries = null;
  }

  /** The same as `close()`, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  /** Without a `last` entry the process is new, and has used all its time in this interval. */
  #nextEntry(reading: Reading<F>, last?: Entry<F>): Entry<F> {
    const earlier = last ? last.cpuSeconds : 0;
    if (reading.cpuSeconds === null || earlier === null) return entryOf(reading, null);
    const used = Math.max(0, reading.cpuSeconds - earlier) + (last?.backlog ?? 0);
    const mostThreads = Math.max(reading.threads, last?.threads ?? 0);
    return entryOf(reading, this.#interval.share(used, () => mostThreads));
  }

  #scan(): Scan<F> {
    const backend = processBackend();
    const readRow = rowReader(this.#fields);
    const readCpu = rowReader(CPU_FIELDS);
    const unchanged: number[] = [];
    const readings: Reading<F>[] = [];
    let firstVisitAt: number | undefined;
    const visitor: TableVisitor<Subject> = {
      visit(subject): boolean {
        firstVisitAt ??= performance.now();
        try {
          const { cpuTimes, numThreads } = readCpu(subject);
          readings.push({
            pid: subject.pid,
            identity: identityOf(subject),
            row: readRow(subject),
            cpuSeconds: cpuTimes && cpuTimes.user + cpuTimes.system,
            threads: numThreads ?? 1,
          });
          return true;
        } catch (error) {
          if (!isGone(error)) throw error;
          return false;
        }
      },
      denied: (pid) => {
        const row = blankRow(pid, this.#fields);
        readings.push({ pid, identity: { pid, stamp: null }, row, cpuSeconds: null, threads: 1 });
      },
      unchanged: (pid) => void unchanged.push(pid),
    };
    if (this.#watch) scanOrReset(this.#watch, visitor);
    else {
      const fields = [...new Set([...this.#fields, ...CPU_FIELDS])];
      backend.scan({ fields }, visitor.visit, visitor.denied);
    }
    readings.sort((a, b) => a.pid - b.pid);

    const cpuClock = backend.monitor?.cpuClock;
    if (!cpuClock) return { unchanged, readings, time: firstVisitAt ?? performance.now() };
    // Scans differ in length. Reading the clocks together gives every process the same interval.
    const time = performance.now();
    for (const reading of readings) {
      if (reading.cpuSeconds === null) continue;
      reading.cpuSeconds = cpuClock(reading.pid) ?? reading.cpuSeconds;
    }
    return { unchanged, readings, time };
  }
}
