import { checkIterable, checkOptions, describe, wrongType } from "../arguments.ts";
import { oncePerKey } from "../memo.ts";
import { type Child, Process, ProcessScope } from "../process/mod.ts";
import { METRIC_NAMES, type MetricName, METRICS, metricsUnder } from "./conventions.ts";
import { CPU_SOURCES } from "./cpu.ts";
import { DISK_SOURCES } from "./disks.ts";
import { MEMORY_SOURCES } from "./memory.ts";
import type { BatchCallback, Meter } from "./meter.ts";
import { NETWORK_SOURCES } from "./network.ts";
import { processSources, type Watched } from "./processes.ts";
import { ifAvailable, type Report, sharedReadings } from "./source.ts";
import { ObservedSeries } from "./stale_series.ts";
import { SYSTEM_SOURCES } from "./system.ts";

/** What {@linkcode observeHost} reports beyond, or instead of, its defaults. */
export interface ObserveOptions {
  /** Processes to report beside the caller. Each key becomes the attribute `hostpulse.process.label`. */
  processes?: Record<string, Process | Child | ProcessScope>;
  /** Only these metrics or namespaces, as `["system.cpu", "process.memory.usage"]`. The rest is not read. */
  metrics?: readonly string[];
}

const METER_METHODS: (keyof Meter)[] = [
  "createObservableCounter",
  "createObservableUpDownCounter",
  "createObservableGauge",
  "addBatchObservableCallback",
  "removeBatchObservableCallback",
];

function checkMeter(meter: unknown): void {
  if (METER_METHODS.every((name) => typeof (meter as Meter | null)?.[name] === "function")) return;
  throw wrongType("meter", "an OpenTelemetry Meter, as getMeter() returns it", meter);
}

function checkMetrics(prefixes: readonly string[] | undefined): Set<MetricName> {
  if (prefixes === undefined) return new Set(METRIC_NAMES);
  return new Set(
    checkIterable("metrics", prefixes).flatMap((prefix) => {
      if (typeof prefix !== "string") throw wrongType("A metric's name", "a string", prefix);
      const names = metricsUnder(prefix);
      if (names.length > 0) return names;
      throw new RangeError(`No metric is named ${describe(prefix)}, or is in that namespace`);
    }),
  );
}

function checkProcesses(processes: ObserveOptions["processes"] = {}): Map<string, Watched> {
  // A Map or a single Process would pass for a record with no labels, or with wrong ones.
  const isRecord = typeof processes === "object" && processes !== null &&
    !(Symbol.iterator in processes || processes instanceof Process ||
      processes instanceof ProcessScope);
  if (!isRecord) throw wrongType("processes", "an object of labels and processes", processes);
  return new Map(
    Object.entries(processes).map(([label, target]): [string, Watched] => {
      // Prometheus takes an empty label for none, which would be the caller's series.
      if (label === "") throw new RangeError("A label in processes must not be empty");
      if (target instanceof Process || target instanceof ProcessScope) return [label, target];
      if (typeof target === "object" && target !== null) return [label, new Process(target)];
      const expected = "a Process, a child or a ProcessScope";
      throw wrongType(`processes[${describe(label)}]`, expected, target);
    }),
  );
}

function createInstrument<I>(meter: Meter<I>, name: MetricName): I {
  const { instrument, ...options } = METRICS[name];
  return meter[`createObservable${instrument}`](name, options);
}

/** Adds one source's callback to the meter, and gives the function that removes it. */
function register<I>(
  meter: Meter<I>,
  instruments: ReadonlyMap<MetricName, I>,
  collect: (report: Report) => void,
): () => void {
  let observed = new ObservedSeries();
  const callback: BatchCallback<I> = (result) => {
    const before = observed;
    observed = new ObservedSeries();
    const report: Report = (name, value, attributes = {}) => {
      if (typeof value !== "number" || !Number.isFinite(value) || !instruments.has(name)) return;
      const instrument = instruments.get(name)!;
      result.observe(instrument, METRICS[name].valueType ? value : Math.round(value), attributes);
      observed.add(instrument, attributes);
    };
    try {
      ifAvailable(() => collect(report));
    } finally {
      before.forgetExcept(observed);
    }
  };
  const list = [...instruments.values()];
  meter.addBatchObservableCallback(callback, list);
  return () => {
    meter.removeBatchObservableCallback(callback, list);
    observed.forgetExcept();
  };
}

/**
 * Registers the metrics of the host, its container and the caller on an OpenTelemetry `Meter`,
 * under the names, units and attributes of the semantic conventions. They are read whenever the SDK
 * collects. A figure that is missing, denied or unsupported is left out, and so is a watched process
 * once it has exited. Returns the function that undoes it.
 *
 * ```ts ignore
 * import { spawn } from "node:child_process";
 * import { metrics } from "@opentelemetry/api";
 * import { observeHost } from "@hostpulse/hostpulse/otel";
 *
 * const worker = spawn("node", ["worker.js"]);
 * const stop = observeHost(metrics.getMeter("hostpulse"), { processes: { worker } });
 * worker.on("exit", stop);
 * ```
 *
 * @throws {Unsupported} Where the runtime has no FFI.
 */
export function observeHost<Instrument>(
  meter: Meter<Instrument>,
  options?: ObserveOptions,
): () => void {
  checkMeter(meter);
  const { processes, metrics } = checkOptions(options);
  const wanted = checkMetrics(metrics);
  const sources = [
    ...SYSTEM_SOURCES,
    ...CPU_SOURCES,
    ...MEMORY_SOURCES,
    ...DISK_SOURCES,
    ...NETWORK_SOURCES,
    ...processSources(checkProcesses(processes)),
  ];
  // Whatever can fail comes before the meter is changed.
  const opened = sources.flatMap((source) => {
    const names = source.metrics.filter((name) => wanted.has(name));
    return names.length === 0 ? [] : [{ names, collect: source.open(new Set(names)) }];
  });

  const instrumentOf = oncePerKey((name: MetricName) => createInstrument(meter, name));
  let shared = sharedReadings();
  // The SDK drops all values of a callback that throws, so each source has a callback of its own.
  const removals = opened.map(({ names, collect }, index) =>
    register(meter, new Map(names.map((name) => [name, instrumentOf(name)])), (report) => {
      // Callbacks run in the order of adding, so the first one marks a new collection.
      if (index === 0) shared = sharedReadings();
      collect(report, shared);
    })
  );
  return () => {
    for (const remove of removals.splice(0)) remove();
  };
}
