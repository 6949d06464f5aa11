import { checkFlag, checkOptions, wrongType } from "../../arguments.ts";
import type { Identity } from "../../platform/interface/process.ts";
import { processBackend } from "../../platform/select.ts";
import type { Child } from "../child.ts";
import { exists, ifPresent, withSubject } from "../identity.ts";
import { identityOfProcess, Process } from "../process.ts";
import { ProcessScope } from "../scope/process_scope.ts";
import { CpuLedger } from "./cpu_ledger.ts";
import { SampleInterval } from "./cpu_share.ts";
import { readMembers, readTree, readUsage, threadsOf, type Usage } from "./usage.ts";

/** What a {@linkcode ProcessMonitor} measures. */
export interface ProcessMonitorOptions {
  /** Sums over the descendants too, with the CPU time of those that came and went. */
  tree?: boolean;
  /** Also measures the footprint, which takes longer the more memory the processes have. */
  footprint?: boolean;
}

/** What a {@linkcode ProcessMonitor} saw since the sample before. */
export interface ProcessSample {
  /** 100 is one full CPU. Never above 100 times the threads that could have run. */
  cpuPercent: number;
  /** Resident bytes now. In a tree, shared pages count once for each process. */
  rss: number;
  /** How many processes there are now. */
  processes: number;
  /** The seconds that this sample covers. */
  elapsed: number;
  /**
   * The bytes to charge the processes with, in which shared pages count once. A process whose
   * footprint is denied adds its `rss`. Null without the option, or if no footprint can be read.
   */
  footprint: number | null;
}

function identityOfTarget(target: Process | Child | number | undefined): Identity {
  if (target === undefined) return identityOfProcess("target", new Process());
  const isObject = typeof target === "object" && target !== null && !Array.isArray(target);
  if (!isObject && typeof target !== "number") {
    throw wrongType("target", "a Process, a child, a ProcessScope or a PID", target);
  }
  return identityOfProcess("target", new Process(target));
}

/**
 * The CPU and memory use of a process, of its whole tree, or of a scope. Each sample covers the time
 * since the one before, or since construction.
 *
 * ```ts
 * import { Process, ProcessMonitor } from "@hostpulse/hostpulse";
 *
 * const monitor = new ProcessMonitor(new Process(), { tree: true, footprint: true });
 * await new Promise((resolve) => setTimeout(resolve, 100));
 * const { cpuPercent, footprint, processes } = monitor.sample();
 * console.log(`${processes} processes: ${cpuPercent.toFixed(1)}% of a CPU, ${footprint} bytes`);
 * ```
 */
export class ProcessMonitor {
  readonly #target: Identity | ProcessScope;
  readonly #tree: boolean;
  readonly #footprint: boolean;
  readonly #interval: SampleInterval;
  /** Counts the CPU time of a tree or a scope. */
  readonly #ledger: CpuLedger;
  /** The CPU time that a lone process had used at the last sample. */
  #ownSeconds = 0;
  /** Seconds that have been used, but not yet reported. */
  #backlog = 0;

  /**
   * Starts measuring `target`, by default the caller. For a scope it measures all the members,
   * whatever `tree` says.
   *
   * @throws {NoSuchProcess} If the target is gone.
   */
  constructor(target?: Process | Child | ProcessScope | number, options?: ProcessMonitorOptions) {
    const { tree, footprint } = checkOptions(options);
    this.#tree = checkFlag("tree", tree, false);
    this.#footprint = checkFlag("footprint", footprint, false);
    this.#target = target instanceof ProcessScope ? target : identityOfTarget(target);
    this.#interval = new SampleInterval();
    this.#ledger = new CpuLedger(exists, processBackend().monitor?.childrenTimeStep?.());
    this.#measure(false);
    this.#backlog = 0;
  }

  /**
   * Measures now.
   *
   * @throws {NoSuchProcess} When the target is gone. A scope without members gives zeros instead.
   */
  sample(): ProcessSample {
    return this.#measure(this.#footprint);
  }

  #measure(footprint: boolean): ProcessSample {
    const target = this.#target;
    if (target instanceof ProcessScope) {
      const members = target.members().map((member) => identityOfProcess("member", member));
      return this.#sum(readMembers(members, footprint, this.#interval.msSinceEnd()), footprint);
    }
    if (this.#tree) return this.#sum(readTree(target, footprint), footprint);
    const time = performance.now();
    const quick = footprint ? null : processBackend().monitor?.loneUsage?.(target);
    if (quick) {
      const usage = { own: quick.cpuSeconds, time, rss: quick.rss, footprint: null };
      return this.#alone(usage, () => quick.threads);
    }
    return withSubject(
      target,
      (subject) => this.#alone(readUsage(subject, null, footprint), () => threadsOf(subject)),
    );
  }

  #alone(
    { own, time, rss, footprint }: Pick<Usage, "own" | "time" | "rss" | "footprint">,
    countThreads: () => number,
  ): ProcessSample {
    const seconds = Math.max(0, own - this.#ownSeconds);
    this.#ownSeconds += seconds;
    this.#interval.endAt(time);
    const cpuPercent = this.#percent(seconds, countThreads);
    return { cpuPercent, rss, processes: 1, elapsed: this.#interval.elapsed, footprint };
  }

  #sum(usages: Usage[], footprint: boolean): ProcessSample {
    const total = (figure: (usage: Usage) => number): number =>
      usages.reduce((sum, usage) => sum + figure(usage), 0);
    const seconds = this.#ledger.advance(usages);
    this.#interval.endAt(usages[0]?.time ?? performance.now());
    const { elapsed } = this.#interval;
    // Counting threads opens every process again, which is needless where one each is enough.
    const countThreads = (): number =>
      seconds + this.#backlog <= usages.length * elapsed
        ? usages.length
        : total(({ identity }) => ifPresent(identity, threadsOf) ?? 1);
    const hasFootprint = usages.length === 0 || usages.some((usage) => usage.footprint !== null);
    return {
      cpuPercent: this.#percent(seconds, countThreads),
      rss: total((usage) => usage.rss),
      processes: usages.length,
      elapsed,
      footprint: footprint && hasFootprint ? total((usage) => usage.footprint ?? usage.rss) : null,
    };
  }

  #percent(seconds: number, countThreads: () => number): number {
    const { percent, backlog } = this.#interval.share(seconds + this.#backlog, countThreads);
    this.#backlog = backlog;
    return percent;
  }
}
