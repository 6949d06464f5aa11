import type { Struct } from "../../ffi/struct.ts";
import type { CpuTimes } from "../../types/system.ts";
import { risingCounters } from "../common/counters.ts";
import type { HostCalls } from "../interface/host.ts";
import { CONSTANTS } from "./constants.ts";
import type { Darwin } from "./context.ts";
import type { FieldOf } from "./layouts.ts";

type CpuState = FieldOf<"processor_cpu_load_info">;
type CpuCall =
  | "cpuTimes"
  | "percpuTimes"
  | "cpuStats"
  | "cpuCount"
  | "physicalCpuCount"
  | "percpuFreq"
  | "containerLimits";

function sumTimes(cpus: Struct<CpuState>[], ticksPerSecond: number): CpuTimes {
  const seconds = (state: CpuState): number =>
    cpus.reduce((ticks, cpu) => ticks + cpu.number(state), 0) / ticksPerSecond;
  return {
    user: seconds("user"),
    system: seconds("system"),
    idle: seconds("idle"),
    nice: seconds("nice"),
    iowait: null,
    irq: null,
    softirq: null,
    lockSpin: null,
    steal: null,
    guest: null,
    guestNice: null,
  };
}

export function cpuCalls({ libc, sysctl, mach }: Darwin): Pick<HostCalls, CpuCall> {
  const ticksPerSecond = (): number => Number(libc().symbols.sysconf(CONSTANTS._SC_CLK_TCK));
  const onlineCpus = (): number => Number(libc().symbols.sysconf(CONSTANTS._SC_NPROCESSORS_ONLN));
  const megahertz = (name: string): number | null =>
    (sysctl.optionalNumber(name) ?? 0) / 1e6 || null;
  const rising = risingCounters({ count: 2 ** 32 });

  return {
    // HOST_CPU_LOAD_INFO has this sum, but wraps it at 32 bits and gives frequent callers a cached
    // copy (osfmk/kern/host.c).
    cpuTimes: () => sumTimes(mach.cpuTicks(), ticksPerSecond()),

    percpuTimes() {
      const rate = ticksPerSecond();
      return mach.cpuTicks().map((ticks, cpu) => ({ cpu, ...sumTimes([ticks], rate) }));
    },

    // The kernel publishes no other count for the whole machine.
    cpuStats() {
      const cpus = mach.cpuInterrupts()?.map((count, cpu) => ({ name: `cpu${cpu}`, count }));
      const interrupts = cpus ? rising(cpus).reduce((sum, { count }) => sum + count, 0) : null;
      return { ctxSwitches: null, interrupts, softInterrupts: null, syscalls: null };
    },

    cpuCount: onlineCpus,
    physicalCpuCount: () => sysctl.optionalNumber("hw.physicalcpu"),

    percpuFreq() {
      // Apple silicon has no hw.cpufrequency. The one that Rosetta shows is made up.
      if (sysctl.optionalNumber("sysctl.proc_translated")) return [];
      const current = megahertz("hw.cpufrequency");
      if (current === null) return [];
      const min = megahertz("hw.cpufrequency_min");
      const max = megahertz("hw.cpufrequency_max");
      return Array.from({ length: onlineCpus() }, (_, cpu) => ({ cpu, current, min, max }));
    },

    // macOS has neither cgroups nor affinity.
    containerLimits: () => ({
      memoryLimit: null,
      memoryUsed: null,
      cpuQuota: null,
      usableCpus: onlineCpus(),
    }),
  };
}
