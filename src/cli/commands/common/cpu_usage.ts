import { CpuMonitor } from "../../../system/mod.ts";

export type CpuUsage = ReturnType<CpuMonitor["sample"]>;

/** Starts watching the CPUs. If that fails, taking a sample throws, as any other figure would. */
export function cpuSampler(): () => CpuUsage {
  try {
    const monitor = new CpuMonitor();
    return () => monitor.sample();
  } catch (error) {
    return () => {
      throw error;
    };
  }
}
