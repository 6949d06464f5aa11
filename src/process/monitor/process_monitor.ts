import { checkFlag, checkOptions } from "../../arguments.ts";
import { AccessDenied, ZombieProcess } from "../../errors.ts";
import type { Identity, Subject } from "../../platform/interface/process.ts";
import { CpuLedger, type Reading } from "./cpu_ledger.ts";
import { walkTree } from "../tree/family.ts";
import { exists, identityOf, processCall, withSubject } from "../identity.ts";
import { identityOfProcess, Process } from "../process.ts";

/** What a {@linkcode ProcessMonitor} saw since the sample before. */
export interface ProcessSample {
  /** 100 is one full CPU. */
  cpuPercent: number;
  /** Resident bytes now. In a tree, shared pages count once for each process. */
  rss: number;
  /** How many processes there are now. */
  processes: number;
  /** The seconds that this sample covers. */
  elapsed: number;
}

type Usage = Reading & { rss: number };

function readUsage(subject: Subject, parent: Identity | null): Usage {
  const times = processCall("cpuTimes")(subject);
  return {
    identity: identityOf(subject),
    parent,
    own: times.user + times.system,
    reaped: (times.childrenUser ?? 0) + (times.childrenSystem ?? 0),
    rss: processCall("memoryInfo")(subject).rss,
  };
}

/**
 * The CPU and memory use of a process, or of its whole tree. Each sample covers the time since the
 * one before, or since construction.
 *
 * ```ts
 * import { Process, ProcessMonitor } from "@hostpulse/hostpulse";
 *
 * const monitor = new ProcessMonitor(new Process(), { tree: true });
 * await new Promise((resolve) => setTimeout(resolve, 100));
 * const { cpuPercent, rss, processes } = monitor.sample();
 * console.log(`${processes} processes: ${cpuPercent.toFixed(1)}% of a CPU, ${rss} bytes`);
 * ```
 */
export class ProcessMonitor {
  readonly #target: Identity;
  readonly #tree: boolean;
  readonly #ledger = new CpuLedger(exists);
  #sampledAt: number;

  /**
   * Starts measuring `target`, by default the caller. With `tree` it sums over the descendants too,
   * with the CPU time of those that came and went between samples.
   */
  constructor(target?: Process | number, options?: { tree?: boolean }) {
    this.#tree = checkFlag("tree", checkOptions(options).tree, false);
    const isPid = target === undefined || typeof target === "number";
    this.#target = identityOfProcess("target", isPid ? new Process(target) : target);
    this.#ledger.advance(this.#read());
    this.#sampledAt = performance.now();
  }

  /**
   * Measures now.
   *
   * @throws {NoSuchProcess} When the target is gone.
   */
  sample(): ProcessSample {
    const usages = this.#read();
    const now = performance.now();
    const elapsed = (now - this.#sampledAt) / 1000;
    this.#sampledAt = now;
    const seconds = this.#ledger.advance(usages);
    return {
      cpuPercent: elapsed > 0 ? 100 * seconds / elapsed : 0,
      rss: usages.reduce((sum, usage) => sum + usage.rss, 0),
      processes: usages.length,
      elapsed,
    };
  }

  #read(): Usage[] {
    const alone = (subject: Subject): Usage[] => [{ ...readUsage(subject, null), reaped: 0 }];
    if (!this.#tree) return withSubject(this.#target, alone);
    const usages: Usage[] = [];
    walkTree([this.#target], (subject, parent) => {
      try {
        usages.push(readUsage(subject, parent));
      } catch (error) {
        const withheld = error instanceof AccessDenied || error instanceof ZombieProcess;
        if (parent === null || !withheld) throw error;
      }
    });
    // The walk is empty only if the target is gone, and opening it says why.
    return usages.length > 0 ? usages : withSubject(this.#target, alone);
  }
}
