import { hostCall } from "../platform/select.ts";
import type { CpuFrequency, CpuStats, CpuTimes } from "../types/system.ts";

/**
 * How many logical CPUs are online. {@linkcode containerLimits} tells how many the caller may use.
 *
 * ```ts
 * import { cpuCount } from "@hostpulse/hostpulse";
 *
 * console.log(`${cpuCount()} CPUs`);
 * ```
 */
export function cpuCount(): number {
  return hostCall("cpuCount")();
}

/**
 * How many cores are online, each counted once however many threads it runs. Null where the
 * system does not tell.
 *
 * ```ts
 * import { physicalCpuCount } from "@hostpulse/hostpulse";
 *
 * console.log(`${physicalCpuCount() ?? "Some"} cores`);
 * ```
 */
export function physicalCpuCount(): number | null {
  return hostCall("physicalCpuCount")();
}

function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

function meanOfKnown(values: (number | null)[]): number | null {
  const known = values.filter((value): value is number => value !== null);
  return known.length === 0 ? null : mean(known);
}

/**
 * The mean of {@linkcode percpuFreq}, in megahertz. Null where the machine does not tell.
 *
 * ```ts
 * import { cpuFreq } from "@hostpulse/hostpulse";
 *
 * console.log(`${cpuFreq()?.current ?? "Unknown"} MHz`);
 * ```
 */
export function cpuFreq(): CpuFrequency | null {
  const cpus = hostCall("percpuFreq", "cpuFreq")();
  if (cpus.length === 0) return null;
  return {
    current: mean(cpus.map(({ current }) => current)),
    min: meanOfKnown(cpus.map(({ min }) => min)),
    max: meanOfKnown(cpus.map(({ max }) => max)),
  };
}

/**
 * The clock rate of each online CPU that tells it, in megahertz, ascending by CPU number.
 *
 * ```ts
 * import { percpuFreq } from "@hostpulse/hostpulse";
 *
 * for (const { cpu, current } of percpuFreq()) console.log(`CPU ${cpu}: ${current} MHz`);
 * ```
 */
export function percpuFreq(): (CpuFrequency & { cpu: number })[] {
  return hostCall("percpuFreq")();
}

/**
 * What all CPUs together have spent their time on since boot, in seconds. For a percentage, use
 * {@linkcode CpuMonitor}.
 *
 * ```ts
 * import { cpuTimes } from "@hostpulse/hostpulse";
 *
 * const { user, system } = cpuTimes();
 * console.log(`${user} s in programs, ${system} s in the kernel`);
 * ```
 */
export function cpuTimes(): CpuTimes {
  return hostCall("cpuTimes")();
}

/**
 * {@linkcode cpuTimes} for each online CPU, ascending by number. The numbers may have gaps.
 *
 * ```ts
 * import { percpuTimes } from "@hostpulse/hostpulse";
 *
 * for (const { cpu, idle } of percpuTimes()) console.log(`CPU ${cpu} was idle for ${idle} s`);
 * ```
 */
export function percpuTimes(): (CpuTimes & { cpu: number })[] {
  return hostCall("percpuTimes")();
}

/**
 * Context switches, interrupts and system calls since boot.
 *
 * ```ts
 * import { cpuStats } from "@hostpulse/hostpulse";
 *
 * console.log(`${cpuStats().ctxSwitches} context switches`);
 * ```
 */
export function cpuStats(): CpuStats {
  return hostCall("cpuStats")();
}
