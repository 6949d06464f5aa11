// One collection through the OpenTelemetry SDK, beside @opentelemetry/host-metrics.

import { observeHost } from "../../otel.ts";
import { fromTool, sdkMeter } from "../../tests/platforms/otel/sdk.ts";
import { compare, duration, median, race, report, timed } from "./measure.ts";

/** What host-metrics reports too. It calls the dropped packets system.network.dropped. */
const LOCAL_METRICS = [
  "system.cpu.time",
  "system.cpu.utilization",
  "system.memory.usage",
  "system.memory.utilization",
  "process.cpu",
  "process.memory.usage",
];
const NETWORK_METRICS = [
  "system.network.io",
  "system.network.errors",
  "system.network.packet.dropped",
];
const LOCAL_GROUPS = ["system.cpu", "system.memory", "process.cpu", "process.memory"];

function ours(metrics?: string[]): () => Promise<unknown> {
  const { meter, collectors: [collect] } = sdkMeter();
  observeHost(meter, { metrics });
  return collect;
}

function theirs(metricGroups?: string[]): () => Promise<unknown> {
  const { meter, collectors: [collect] } = sdkMeter();
  const { HostMetrics } = fromTool("otel-host-metrics", "host-metrics");
  new HostMetrics({ meterProvider: { getMeter: () => meter }, metricGroups }).start();
  return collect;
}

export async function otel(): Promise<void> {
  await compare(
    "An OpenTelemetry collection of the metrics that both have",
    timed(ours([...LOCAL_METRICS, ...NETWORK_METRICS])),
    { "host-metrics": [timed(theirs()), { faster: 1 }] },
  );
  await compare(
    "The same without the network",
    timed(ours(LOCAL_METRICS), 50),
    { "host-metrics": [timed(theirs(LOCAL_GROUPS), 50)] },
  );
  const { all } = await race({ all: timed(ours()) }, 21);
  report("all of our metrics", duration(median(all)));
}
