// Which CPUs there are and how fast they run: from /sys, or else from /proc.

import { once } from "../../../memo.ts";
import type { CpuFrequency } from "../../../types/system.ts";
import type { Linux } from "../context.ts";
import { parseCounter } from "./counters.ts";
import { parsePercpuTimes } from "./cpu_times.ts";

/** Eight times what the largest kernel configuration allows. */
const MAX_CPUS = 65_536;

/** "0-2,5" gives [0, 1, 2, 5]. Empty if that is not what the text holds. */
export function parseCpuList(text: string): number[] {
  const cpus: number[] = [];
  for (const range of text.trim().split(",")) {
    const match = /^(\d+)(?:-(\d+))?$/.exec(range);
    if (match === null) return [];
    const first = Number(match[1]);
    const last = Number(match[2] ?? first);
    if (first <= (cpus.at(-1) ?? -1) || last < first || last >= MAX_CPUS) return [];
    for (let cpu = first; cpu <= last; cpu++) cpus.push(cpu);
  }
  return cpus;
}

export interface CpuInfo {
  megahertz: number | null;
  /** Equal for the threads of one core. */
  core: string | null;
}

/** /proc/cpuinfo by CPU number. Only x86 has these facts there. */
export function parseCpuInfo(text: string): Map<number, CpuInfo> {
  const cpus = new Map<number, CpuInfo>();
  for (const block of text.split(/^(?=processor\s)/m)) {
    const cpu = /^processor\s*:[ \t]*(\d{1,9})$/m.exec(block)?.[1];
    if (cpu === undefined) continue;
    const megahertz = /^cpu MHz\s*:[ \t]*(\d{1,9}(?:\.\d+)?)$/m.exec(block)?.[1];
    const socket = /^physical id\s*:[ \t]*(\d+)$/m.exec(block)?.[1];
    const core = /^core id\s*:[ \t]*(\d+)$/m.exec(block)?.[1];
    cpus.set(Number(cpu), {
      megahertz: Number(megahertz) || null,
      core: socket && core ? `${socket}:${core}` : null,
    });
  }
  return cpus;
}

function cpuFile({ files, sysRoot }: Linux, path: string): string | null {
  return files.optionalText(`${sysRoot}/devices/system/cpu/${path}`);
}

function cpuInfo({ files, procRoot }: Linux): Map<number, CpuInfo> {
  return parseCpuInfo(files.optionalText(`${procRoot}/cpuinfo`) ?? "");
}

/** Ascending. Empty if neither /sys nor /proc lists them. */
export function onlineCpus(linux: Linux): number[] {
  const listed = parseCpuList(cpuFile(linux, "online") ?? "");
  if (listed.length > 0) return listed;
  const stat = linux.files.optionalText(`${linux.procRoot}/stat`) ?? "";
  const counted = parsePercpuTimes(stat, 1).map(({ cpu }) => cpu);
  return counted.length > 0 ? counted : [...cpuInfo(linux).keys()].sort((a, b) => a - b);
}

function countDistinct(cores: (string | null)[]): number | null {
  return cores.length === 0 || cores.includes(null) ? null : new Set(cores).size;
}

export function physicalCpuCount(linux: Linux): number | null {
  // Core IDs repeat across dies and clusters; the list of a core's threads does not.
  const threadsOfCore = (cpu: number): string | null =>
    cpuFile(linux, `cpu${cpu}/topology/core_cpus_list`) ??
      cpuFile(linux, `cpu${cpu}/topology/thread_siblings_list`);
  return countDistinct(onlineCpus(linux).map(threadsOfCore)) ??
    countDistinct(Array.from(cpuInfo(linux).values(), ({ core }) => core));
}

export function percpuFreq(linux: Linux): (CpuFrequency & { cpu: number })[] {
  const described = once(() => cpuInfo(linux));
  return onlineCpus(linux).flatMap((cpu) => {
    // A driver that cannot tell writes 0 or "<unknown>".
    const read = (name: string): number | null => {
      const kilohertz = parseCounter(cpuFile(linux, `cpu${cpu}/cpufreq/${name}_freq`));
      return kilohertz ? kilohertz / 1000 : null;
    };
    const current = read("scaling_cur") ?? read("cpuinfo_cur") ?? described().get(cpu)?.megahertz;
    if (!current) return [];
    const min = read("cpuinfo_min") ?? read("scaling_min");
    const max = read("cpuinfo_max") ?? read("scaling_max");
    return { cpu, current, min, max };
  });
}
