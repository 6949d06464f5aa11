import { hostCall, unsupported } from "../platform/select.ts";
import type { CpuTimes } from "../types/system.ts";
import { percentOf } from "../percent.ts";

/** What a {@linkcode CpuMonitor} saw since the sample before. */
export interface CpuSample {
  /** The busy share of all CPUs together, from 0 to 100. */
  percent: number;
  /** That of each online CPU, ascending. One that has just come online reads 0. */
  perCpu: { cpu: number; percent: number; times: CpuTimes }[];
  /** What the time went to, as percentages. `guest` is part of `user`, as in {@linkcode cpuTimes}. */
  times: CpuTimes;
}

// Guest time is left out because `user` and `nice` include it.
const BUSY = ["user", "nice", "system", "irq", "softirq", "lockSpin", "steal"] as const;

// deno-fmt-ignore
const KEYS = [
  "user", "system", "idle", "nice", "iowait", "irq", "softirq", "lockSpin", "steal", "guest",
  "guestNice",
] as const;

/** A figure that the system does not keep stays null. */
function mapTimes(times: CpuTimes, map: (value: number, key: keyof CpuTimes) => number): CpuTimes {
  const mapped: Partial<Record<keyof CpuTimes, number | null>> = {};
  for (const key of KEYS) mapped[key] = times[key] === null ? null : map(times[key], key);
  return mapped as CpuTimes;
}

/** Counters do step back: `steal` when a virtual machine migrates, any of them on hotplug. */
function growth(before: number | null, after: number | null): number {
  return before !== null && after !== null && after > before ? after - before : 0;
}

/** Linux moves time between these two after the fact, so only their sum can be trusted. */
function rest({ idle, iowait }: CpuTimes): number {
  return idle + (iowait ?? 0);
}

/** What one CPU spent its time on between two readings. */
function spentBetween(before: CpuTimes, after: CpuTimes): CpuTimes {
  const spent = mapTimes(after, (value, key) => growth(before[key], value));
  const resting = growth(rest(before), rest(after));
  if (spent.iowait !== null) spent.iowait = Math.min(spent.iowait, resting);
  spent.idle = resting - (spent.iowait ?? 0);
  return spent;
}

function shares(spent: CpuTimes): { percent: number; times: CpuTimes } {
  const busy = BUSY.reduce((sum, key) => sum + (spent[key] ?? 0), 0);
  const all = busy + rest(spent);
  return { percent: percentOf(busy, all), times: mapTimes(spent, (part) => percentOf(part, all)) };
}

function readCpus(): Map<number, CpuTimes> {
  return new Map(hostCall("percpuTimes", "CpuMonitor")().map((times) => [times.cpu, times]));
}

/**
 * How busy the CPUs are. Each sample covers the time since the one before, or since construction.
 * Kernels count in ticks of about 10 ms, so leave 100 ms or more between samples.
 *
 * ```ts
 * import { CpuMonitor } from "@hostpulse/hostpulse";
 *
 * const monitor = new CpuMonitor();
 * await new Promise((resolve) => setTimeout(resolve, 100));
 * console.log(`${monitor.sample().percent.toFixed(0)}% busy`);
 * ```
 */
export class CpuMonitor {
  #previous: Map<number, CpuTimes> = readCpus();

  /** Measures now. If no tick has passed, every share is 0. */
  sample(): CpuSample {
    const cpus = readCpus();
    let total: CpuTimes | undefined;
    const perCpu = Array.from(cpus, ([cpu, after]) => {
      const spent = spentBetween(this.#previous.get(cpu) ?? after, after);
      total = mapTimes(spent, (value, key) => value + (total?.[key] ?? 0));
      return { cpu, ...shares(spent) };
    });
    this.#previous = cpus;
    const { percent, times } = shares(total ?? unsupported("CpuMonitor without any CPU's times"));
    return { percent, perCpu, times };
  }
}
