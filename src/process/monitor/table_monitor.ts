import { HostpulseError } from "../../errors.ts";
import type { TableVisitor, TableWatch } from "../../platform/interface/monitor.ts";
import type { Identity, Subject } from "../../platform/interface/process.ts";
import { processBackend } from "../../platform/select.ts";
import type { ProcessField, ProcessRow } from "../../types/process.ts";
import { identityOf, isGone, sameProcess } from "../identity.ts";
import { blankRow, checkFields, rowReader } from "../rows.ts";
import { SampleInterval } from "./cpu_share.ts";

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
  readonly identity: Identity;
  readonly row: Readonly<ProcessRow<F>>;
  /** All the CPU that it has used. */
  readonly cpuSeconds: number | null;
  readonly threads: number;
}

/** What is kept of a process from one sample to the next. */
interface Entry<F extends ProcessField> extends Reading<F> {
  readonly row: TableSampleRow<F>;
  /** Seconds that have been used, but not yet reported. */
  readonly backlog: number;
}

interface Scan<F extends ProcessField> {
  unchanged: Entry<F>[];
  readings: Reading<F>[];
  /** `performance.now()` when the CPU times were read. */
  time: number;
}

const CPU_FIELDS = ["cpuTimes", "numThreads"] as const;

const ascending = (a: number, b: number): number => a - b;

let abandonedWatches: FinalizationRegistry<TableWatch<Subject>> | undefined;

/** Samples share the rows of idle processes, so a change to one would show up in later samples. */
function frozenRow<F extends ProcessField>(
  row: Readonly<ProcessRow<F>>,
  cpuPercent: number | null,
): TableSampleRow<F> {
  for (const value of Object.values(row)) Object.freeze(value);
  return Object.freeze({ ...row, cpuPercent }) as TableSampleRow<F>;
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
  /** By PID. Null once the monitor is closed. */
  #entries: Map<number, Entry<F>> | null = new Map();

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
      abandonedWatches.register(this, this.#watch);
    }
    const { readings, time } = this.#scan(new Map());
    this.#interval.endAt(time);
    for (const reading of readings) {
      const row = frozenRow(reading.row, reading.cpuSeconds === null ? null : 0);
      this.#entries!.set(row.pid, { ...reading, row, backlog: 0 });
    }
  }

  /**
   * Measures now. If it throws, the next sample covers this one's time too.
   *
   * @throws {HostpulseError} With the code "ECLOSED" after `close()`.
   */
  sample(): TableSample<F> {
    const before = this.#entries;
    if (before === null) throw new HostpulseError("This TableMonitor has been closed", "ECLOSED");
    const { unchanged, readings, time } = this.#scan(before);
    this.#interval.endAt(time);

    const entries = new Map<number, Entry<F>>();
    const rows: TableSampleRow<F>[] = [];
    function add(entry: Entry<F>): void {
      entries.set(entry.identity.pid, entry);
      rows.push(entry.row);
    }
    for (const entry of unchanged) {
      const isIdle = entry.backlog === 0 && entry.row.cpuPercent === 0;
      add(isIdle ? entry : this.#nextEntry(entry, entry));
    }

    const started: number[] = [];
    const exited: number[] = [];
    for (const reading of readings) {
      const { pid } = reading.identity;
      const last = before.get(pid);
      const isSame = last !== undefined && sameProcess(last.identity, reading.identity);
      if (!isSame) started.push(pid);
      if (!isSame && last) exited.push(pid);
      add(this.#nextEntry(reading, isSame ? last : undefined));
    }
    if (entries.size - started.length + exited.length < before.size) {
      for (const pid of before.keys()) if (!entries.has(pid)) exited.push(pid);
    }

    this.#entries = entries;
    return {
      elapsed: this.#interval.elapsed,
      rows: rows.sort((a, b) => a.pid - b.pid),
      started: started.sort(ascending),
      exited: exited.sort(ascending),
    };
  }

  /** Closes what it holds open. May be called again. */
  close(): void {
    this.#watch?.reset();
    this.#entries = null;
  }

  /** The same as `close()`, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  /** Without a `last` entry the process is new, and has used all its time in this interval. */
  #nextEntry({ identity, row, cpuSeconds, threads }: Reading<F>, last?: Entry<F>): Entry<F> {
    const earlier = last ? last.cpuSeconds : 0;
    if (cpuSeconds === null || earlier === null) {
      return { identity, row: frozenRow(row, null), cpuSeconds, threads, backlog: 0 };
    }
    const total = Math.max(cpuSeconds, earlier);
    const used = total - earlier + (last?.backlog ?? 0);
    const mostThreads = Math.max(threads, last?.threads ?? 0);
    const { percent, backlog } = this.#interval.share(used, () => mostThreads);
    return { identity, row: frozenRow(row, percent), cpuSeconds: total, threads, backlog };
  }

  #scan(before: ReadonlyMap<number, Entry<F>>): Scan<F> {
    const backend = processBackend();
    const readRow = rowReader(this.#fields);
    const readCpu = rowReader(CPU_FIELDS);
    const unchanged: Entry<F>[] = [];
    const readings: Reading<F>[] = [];
    let firstVisitAt: number | undefined;
    const visitor: TableVisitor<Subject> = {
      visit(subject): void {
        firstVisitAt ??= performance.now();
        try {
          const { cpuTimes, numThreads } = readCpu(subject);
          readings.push({
            identity: identityOf(subject),
            row: readRow(subject),
            cpuSeconds: cpuTimes && cpuTimes.user + cpuTimes.system,
            threads: numThreads ?? 1,
          });
        } catch (error) {
          if (!isGone(error)) throw error;
        }
      },
      denied: (pid) => {
        const row = blankRow(pid, this.#fields);
        readings.push({ identity: { pid, stamp: null }, row, cpuSeconds: null, threads: 1 });
      },
      unchanged: (pid) => void unchanged.push(before.get(pid)!),
    };
    if (this.#watch) this.#watch.scan(visitor);
    else {
      const fields = [...new Set([...this.#fields, ...CPU_FIELDS])];
      backend.scan({ fields }, visitor.visit, visitor.denied);
    }

    const cpuClock = backend.monitor?.cpuClock;
    if (!cpuClock) return { unchanged, readings, time: firstVisitAt ?? performance.now() };
    // Scans differ in length. Reading the clocks together gives every process the same interval.
    const time = performance.now();
    const clocks = readings.map(({ identity, cpuSeconds }) =>
      cpuSeconds === null ? null : cpuClock(identity.pid) ?? cpuSeconds
    );
    const timed = readings.map((reading, index) => ({ ...reading, cpuSeconds: clocks[index] }));
    return { unchanged, readings: timed, time };
  }
}
