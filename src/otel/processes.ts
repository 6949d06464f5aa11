// The process metrics, of the caller and of each watched process or scope.

import { Process, ProcessScope } from "../process/mod.ts";
import { LABEL_ATTRIBUTE, type MetricName, metricsUnder } from "./conventions.ts";
import type { Attributes } from "./meter.ts";
import { descriptorMetric, processReader, type ProcessReading } from "./process_readings.ts";
import { type Figure, risingTotal, scopeCpuTotal } from "./process_totals.ts";
import { type Collect, ifAvailable, type Report, type Source } from "./source.ts";

export type Watched = Process | ProcessScope;

const direction = (value: string): Attributes => ({ "disk.io.direction": value });
const fault = (value: string): Attributes => ({ "system.paging.fault.type": value });
const cause = (value: string): Attributes => ({ "process.context_switch.type": value });

const COUNTERS: [MetricName, Attributes, Figure][] = [
  ["process.disk.io", direction("read"), (row) => row.ioCounters?.readBytes],
  ["process.disk.io", direction("write"), (row) => row.ioCounters?.writeBytes],
  ["process.disk.operations", direction("read"), (row) => row.ioCounters?.readCount],
  ["process.disk.operations", direction("write"), (row) => row.ioCounters?.writeCount],
  ["process.paging.faults", fault("minor"), (row) => row.pageFaults?.minor],
  ["process.paging.faults", fault("major"), (row) => row.pageFaults?.major],
  ["process.context_switches", cause("voluntary"), (row) => row.contextSwitches?.voluntary],
  ["process.context_switches", cause("involuntary"), (row) => row.contextSwitches?.involuntary],
];

/** Null where no member has the figure. */
function sum(readings: readonly ProcessReading[], figure: Figure): number | null {
  const values = readings.flatMap((reading) => figure(reading) ?? []);
  return values.length === 0 ? null : values.reduce((total, value) => total + value);
}

function reportLevels(
  report: Report,
  readings: ProcessReading[],
  memory: number | undefined,
): void {
  const rss = sum(readings, (row) => row.memoryInfo?.rss);
  report("process.memory.usage", rss);
  if (rss !== null && memory !== undefined) report("process.memory.utilization", rss / memory);
  report("process.memory.virtual", sum(readings, (row) => row.memoryInfo?.vms));
  report("process.thread.count", sum(readings, (row) => row.numThreads));
  report(descriptorMetric(), sum(readings, (row) => row.numFds));
  report("process.signals_pending", sum(readings, (row) => row.pendingSignals));
  const starts = readings.flatMap(({ createTime }) => createTime?.getTime() ?? []);
  if (starts.length === 0) return;
  report(
    "process.uptime",
    Math.max(0, Date.now() - starts.reduce((a, b) => Math.min(a, b))) / 1000,
  );
}

/** Takes the first reading of a target, and gives the function that reports its metrics. */
function watch(target: Watched, wanted: ReadonlySet<MetricName>): Collect {
  const readOne = processReader(wanted);
  const isScope = target instanceof ProcessScope;
  const read = (): ProcessReading[] =>
    (isScope ? target.members() : [target]).flatMap((process) => readOne(process) ?? []);

  const counters = COUNTERS.map(([name, attributes, figure]) => {
    return { name, attributes, total: risingTotal(figure) };
  });
  const first = read();
  let readAt = performance.now();
  const modes = (["user", "system"] as const).map((mode) => {
    const total = isScope ? scopeCpuTotal(mode) : risingTotal((row) => row.cpuTimes?.[mode]);
    return { attributes: { "cpu.mode": mode }, total, last: total(first) ?? 0 };
  });

  return (report, shared) => {
    const readings = read();
    const elapsed = (performance.now() - readAt) / 1000;
    readAt += elapsed * 1000;
    for (const { name, attributes, total } of counters) report(name, total(readings), attributes);
    for (const mode of modes) {
      const seconds = mode.total(readings);
      if (seconds === null) continue;
      report("process.cpu.time", seconds, mode.attributes);
      if (wanted.has("process.cpu.utilization")) {
        const cpus = shared.container()?.usableCpus ?? shared.cpuCount();
        // CPU time is counted in ticks, so over a short interval it can exceed the time that passed.
        const share = Math.min(1, (seconds - mode.last) / elapsed / cpus);
        report("process.cpu.utilization", share, mode.attributes);
      }
      mode.last = seconds;
    }
    const needsMemory = wanted.has("process.memory.utilization");
    reportLevels(report, readings, needsMemory ? shared.memory()?.total : undefined);
  };
}

function processSource(target: Watched, label: Attributes): Source {
  return {
    metrics: metricsUnder("process"),
    open(wanted) {
      const collect = watch(target, wanted);
      return (report, shared) =>
        collect(
          (name, value, attributes) => report(name, value, { ...label, ...attributes }),
          shared,
        );
    },
  };
}

/** The caller's series have no label. */
export function processSources(watched: ReadonlyMap<string, Watched>): Source[] {
  const caller = ifAvailable(() => new Process());
  return [
    ...caller ? [processSource(caller, {})] : [],
    ...[...watched].map(([label, target]) => processSource(target, { [LABEL_ATTRIBUTE]: label })),
  ];
}
