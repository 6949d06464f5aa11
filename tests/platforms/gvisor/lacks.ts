// The calls that gVisor cannot serve, each with a way to see that without this library.

/** By their names in tests/support/calls.ts: a shell command that succeeds where a kernel can. */
export const LACKS: Record<string, string> = {
  "cpuTimes": "grep '^cpu .*[1-9]' /proc/stat",
  "percpuTimes": "grep '^cpu0 .*[1-9]' /proc/stat",
  "CpuMonitor": "grep '^cpu0 .*[1-9]' /proc/stat",
  "diskIoCounters": "test -e /proc/diskstats",
  "loadAverage": "grep '[1-9]' /proc/loadavg",
  "pressure": "test -e /proc/pressure",
  "Process.sigmasks": "grep SigCgt /proc/self/status",
  "Process.contextSwitches": "grep ctxt_switches /proc/self/status",
  "Process.pageFaults": "cut -d' ' -f10 /proc/self/stat | grep -vx 0",
  "Process.cpuNum": "taskset -c 1 cut -d' ' -f39 /proc/self/stat | grep -x 1",
  "Process.ioPriority": "ionice",
  "Process.setIoPriority": "ionice -c3 true",
};

/** These answer, but with a null where the contract expects a figure. inside.ts checks them. */
export const PARTLY_SERVED = ["Process.umask", "Process.openFiles"];
