// The CPUs' times and counts in /proc/stat.

import type { CpuStats, CpuTimes } from "../../../types/system.ts";
import type { Linux } from "../context.ts";
import { lacking, leadingCounters, namedCounter, wordsOf } from "./counters.ts";

/** Older kernels have fewer columns, but all have those up to `idle`. */
function parseTimes(columns: string, ticksPerSecond: number): CpuTimes | null {
  const seconds = leadingCounters(wordsOf(columns)).map((ticks) => ticks / ticksPerSecond);
  if (seconds.length < 4) return null;
  const [user, nice, system, idle, ...later] = seconds;
  const [iowait = null, irq = null, softirq = null, steal = null, guest = null, guestNice = null] =
    later;
  return {
    user,
    system,
    idle,
    nice,
    iowait,
    irq,
    softirq,
    lockSpin: null,
    steal,
    guest,
    guestNice,
  };
}

export function parseCpuTimes(stat: string, ticksPerSecond: number): CpuTimes | null {
  return parseTimes(/^cpu (.*)/m.exec(stat)?.[1] ?? "", ticksPerSecond);
}

export function parsePercpuTimes(
  stat: string,
  ticksPerSecond: number,
): (CpuTimes & { cpu: number })[] {
  const cpus: (CpuTimes & { cpu: number })[] = [];
  for (const [, cpu, columns] of stat.matchAll(/^cpu(\d{1,9}) (.*)/gm)) {
    const times = parseTimes(columns, ticksPerSecond);
    if (times) cpus.push({ cpu: Number(cpu), ...times });
  }
  return cpus.sort((a, b) => a.cpu - b.cpu);
}

/** A kernel that keeps these counts has raised them all before any program runs, so 0 is null. */
export function parseCpuStats(stat: string): CpuStats {
  return {
    ctxSwitches: namedCounter(stat, "ctxt") || null,
    interrupts: namedCounter(stat, "intr") || null,
    softInterrupts: namedCounter(stat, "softirq") || null,
    syscalls: null,
  };
}

/** gVisor keeps no CPU times, and fills the file with zeros. */
function hasTicked(times: CpuTimes): boolean {
  return times.user + times.system + times.idle + (times.nice ?? 0) > 0;
}

export function cpuTimes({ files, procRoot, ticksPerSecond }: Linux): CpuTimes {
  const path = `${procRoot}/stat`;
  const times = parseCpuTimes(files.text(path, "cpuTimes"), ticksPerSecond());
  return times && hasTicked(times) ? times : lacking("cpuTimes", path, "CPU times");
}

export function percpuTimes(linux: Linux): (CpuTimes & { cpu: number })[] {
  const path = `${linux.procRoot}/stat`;
  const stat = linux.files.text(path, "percpuTimes");
  const sum = parseCpuTimes(stat, linux.ticksPerSecond());
  if (sum !== null && !hasTicked(sum)) lacking("percpuTimes", path, "CPU times");
  return parsePercpuTimes(stat, linux.ticksPerSecond());
}

export function cpuStats({ files, procRoot }: Linux): CpuStats {
  return parseCpuStats(files.text(`${procRoot}/stat`, "cpuStats"));
}
