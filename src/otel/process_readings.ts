// Reads one watched process, asking only for what the wanted metrics need.

import type { Identity } from "../platform/interface/process.ts";
import { backend } from "../platform/select.ts";
import { identityOfProcess, type Process } from "../process/process.ts";
import type { ProcessField } from "../types/process.ts";
import type { ProcessRow } from "../process/rows.ts";
import type { MetricName } from "./conventions.ts";
import { ifAvailable } from "./source.ts";

export interface ProcessReading extends Partial<ProcessRow<ProcessField>> {
  identity: Identity;
  pendingSignals?: number | null;
}

const FIELDS: Partial<Record<MetricName, ProcessField>> = {
  "process.uptime": "createTime",
  "process.cpu.time": "cpuTimes",
  "process.cpu.utilization": "cpuTimes",
  "process.memory.usage": "memoryInfo",
  "process.memory.virtual": "memoryInfo",
  "process.memory.utilization": "memoryInfo",
  "process.disk.io": "ioCounters",
  "process.disk.operations": "ioCounters",
  "process.thread.count": "numThreads",
  "process.context_switches": "contextSwitches",
  "process.paging.faults": "pageFaults",
};

/** The metric that `numFds` counts for on this platform. */
export function descriptorMetric(): MetricName {
  const isWindows = backend().name === "Windows";
  return isWindows ? "process.windows.handle.count" : "process.unix.file_descriptor.count";
}

function pendingSignals(process: Process): number | null {
  const { pending, processPending } = process.sigmasks();
  return pending && new Set([...pending, ...processPending ?? []]).size;
}

/** The reader gives null for a process that has exited, whether or not it has been reaped. */
export function processReader(
  wanted: ReadonlySet<MetricName>,
): (process: Process) => ProcessReading | null {
  const needed = [...wanted].flatMap((name) => FIELDS[name] ?? []);
  if (wanted.has(descriptorMetric())) needed.push("numFds");
  const fields = [...new Set<ProcessField>(["status", "ppid", ...needed])];

  function read(process: Process): ProcessReading | null {
    const row = process.info(fields);
    if (row.status === "zombie" || row.status === "dead") return null;
    const reading = { ...row, identity: identityOfProcess("process", process) };
    if (!wanted.has("process.signals_pending")) return reading;
    return { ...reading, pendingSignals: ifAvailable(() => pendingSignals(process)) };
  }

  return (process) => ifAvailable(() => process.oneshot(read));
}
