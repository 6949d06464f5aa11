// The metrics that we report. Names, instruments, units and value types are those of OpenTelemetry's
// semantic conventions 1.45 (https://opentelemetry.io/docs/specs/semconv/system/).

import type { InstrumentOptions } from "./meter.ts";

export interface Convention extends InstrumentOptions {
  instrument: "Counter" | "UpDownCounter" | "Gauge";
}

function kind(instrument: Convention["instrument"]) {
  return (unit: string, description: string, valueType?: 0 | 1): Convention => {
    // The conventions count in whole numbers, except seconds and fractions.
    valueType ??= unit === "s" || unit === "1" ? DOUBLE : INTEGER;
    return { instrument, unit, description, valueType };
  };
}

const INTEGER = 0;
const DOUBLE = 1;
const counter = kind("Counter");
const level = kind("UpDownCounter");
const gauge = kind("Gauge");

export const METRICS = {
  "system.uptime": gauge("s", "Time since the system started"),
  "system.cpu.time": counter("s", "Time that each logical CPU has spent in each mode"),
  "system.cpu.utilization": gauge("1", "Share of each mode since the last collection"),
  "system.cpu.frequency": gauge("Hz", "Clock rate of each logical CPU"),
  "system.cpu.logical.count": level("{cpu}", "Logical CPUs that are online"),
  "system.cpu.physical.count": level("{cpu}", "Physical processor cores"),
  "system.memory.usage": level("By", "Memory by state"),
  "system.memory.utilization": gauge("1", "Share of memory by state"),
  "system.memory.limit": level("By", "All memory"),
  "system.memory.linux.available": level("By", "Memory that programs can have without swapping"),
  "system.memory.linux.shared": level("By", "Shared memory and tmpfs"),
  "system.memory.linux.slab.usage": level("By", "The kernel's own data structures"),
  "system.paging.usage": level("By", "Swap space by state"),
  "system.paging.utilization": gauge("1", "Share of swap space by state"),
  "system.paging.operations": counter("{operation}", "Pages swapped in and out"),
  "system.disk.io": counter("By", "Bytes read from and written to each disk"),
  "system.disk.operations": counter("{operation}", "Reads and writes of each disk"),
  "system.disk.operation_time": counter("s", "Sum of the time that each operation took"),
  "system.disk.io_time": counter("s", "Time with I/O in progress"),
  "system.disk.merged": counter("{operation}", "Operations that were merged with a neighbour"),
  "system.filesystem.usage": level("By", "Space of each file system by state"),
  "system.filesystem.utilization": gauge("1", "Share of each file system's space by state"),
  "system.filesystem.limit": level("By", "Size of each file system"),
  "system.network.io": counter("By", "Bytes sent and received"),
  "system.network.packet.count": counter("{packet}", "Packets sent and received"),
  "system.network.packet.dropped": counter("{packet}", "Packets dropped without an error"),
  "system.network.errors": counter("{error}", "Errors in sending and receiving"),
  "system.network.connection.count": level("{connection}", "TCP and UDP sockets by state"),
  "system.process.count": level("{process}", "Processes by state"),
  "container.memory.usage": level("By", "Memory charged to the container, cache included"),
  "container.memory.working_set": level("By", "The container's memory less its inactive cache"),
  "container.memory.available": level("By", "The container's memory limit less its working set"),
  "k8s.container.memory.limit.current": level("By", "The container's memory limit"),
  "k8s.container.cpu.limit.current": level("{cpu}", "The container's CPU quota", DOUBLE),
  "process.uptime": gauge("s", "Time since the process started"),
  "process.cpu.time": counter("s", "CPU time by mode"),
  "process.cpu.utilization": gauge("1", "Share of the usable CPUs since the last collection"),
  "process.memory.usage": level("By", "Resident memory"),
  "process.memory.virtual": level("By", "Virtual memory"),
  "process.memory.utilization": gauge("1", "Resident memory as a share of the system's"),
  "process.disk.io": counter("By", "Bytes read and written"),
  "process.disk.operations": counter("{operation}", "Read and write calls"),
  "process.thread.count": level("{thread}", "Threads"),
  "process.unix.file_descriptor.count": level("{file_descriptor}", "Open file descriptors"),
  "process.windows.handle.count": level("{handle}", "Open handles"),
  "process.context_switches": counter("{context_switch}", "Times that a thread has left a CPU"),
  "process.paging.faults": counter("{fault}", "Page faults"),
  "process.signals_pending": level("{signal}", "Distinct signals that wait to be delivered"),
} satisfies Record<string, Convention>;

export type MetricName = keyof typeof METRICS;

export const METRIC_NAMES = Object.keys(METRICS) as MetricName[];

/** The metrics with one of these names, or in one of these namespaces, such as "system.disk". */
export function metricsUnder(...prefixes: string[]): MetricName[] {
  return METRIC_NAMES.filter((name) => prefixes.some((each) => `${name}.`.startsWith(`${each}.`)));
}

/** Holds a key of the option `processes`. The conventions have no attribute for that. */
export const LABEL_ATTRIBUTE = "hostpulse.process.label";
