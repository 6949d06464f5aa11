// The calls that gVisor cannot serve. inside.ts shows for each that its kernel lacks the figure.

/** By their names in tests/support/calls.ts: the file that would hold the figure, and its form. */
export const LACKS: Record<string, [path: string, figure: RegExp]> = {
  "cpuTimes": ["/proc/stat", /^cpu .*[1-9]/m],
  "percpuTimes": ["/proc/stat", /^cpu\d+ .*[1-9]/m],
  "CpuMonitor": ["/proc/stat", /^cpu\d+ .*[1-9]/m],
  "diskIoCounters": ["/proc/diskstats", /./],
  "Process.sigmasks": ["/proc/self/status", /^SigCgt:/m],
};

/** These answer, but with a null where the contract expects a figure. inside.ts checks them. */
export const PARTLY_SERVED = ["Process.umask", "Process.openFiles"];
