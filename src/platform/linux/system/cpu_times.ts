// /proc/stat

import type { CpuStats, CpuTimes } from "../../../types/system.ts";
import type { Linux } from "../context.ts";
import { lacking, leadingCounters, namedCounter, wordsOf } from "./counters.ts";

/** Older kernels stop early, but never before `idle`. */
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

export function parseCpuStats(stat: string): CpuStats {
  return {
    ctxSwitches: namedCounter(stat, "ctxt"),
    interrupts: namedCounter(stat, "intr"),
    softInterrupts: namedCounter(stat, "softirq"),
    syscalls: null,
  };
}

export function cpuTimes({ files, procRoot, ticksPerSecond }: Linux): CpuTimes {
  const path = `${procRoot}/stat`;
  return parseCpuTimes(files.text(path, "cpuTimes"), ticksPerSecond()) ??
    lacking("cpuTimes", path, "line of CPU times");
}

export function percpuTimes(linux: Linux): (CpuTimes & { cpu: number })[] {
  return parsePercpuTimes(
    linux.files.text(`${linux.procRoot}/stat`, "percpuTimes"),
    linux.ticksPerSecond(),
  );
}

export function cpuStats({ files, procRoot }: Linux): CpuStats {
  return parseCpuStats(files.text(`${procRoot}/stat`, "cpuStats"));
}
