// The OpenTelemetry packages, which scripts/tools.mjs installs.

import { createRequire } from "node:module";
import { toolPath } from "../../../scripts/tools.mjs";

/** A package as one of the tools sees it. */
export function fromTool(tool: string, name: string) {
  return createRequire(toolPath(tool, "package.json"))(`@opentelemetry/${name}`);
}

/** A meter of the real SDK, and a function for each reader that collects through it. */
export function sdkMeter({ tool = "otel-prometheus", readerOptions = [{}], views = [] } = {}) {
  const { MeterProvider, MetricReader } = fromTool(tool, "sdk-metrics");
  class Reader extends MetricReader {
    async onForceFlush() {}
    async onShutdown() {}
  }
  const readers = readerOptions.map((options) => new Reader(options));
  const collectors = readers.map((reader) => async () => {
    const { errors, resourceMetrics } = await reader.collect();
    if (errors.length > 0) throw errors[0];
    return resourceMetrics.scopeMetrics.flatMap(({ metrics }) => metrics)
      .flatMap(({ descriptor: { name }, dataPoints }) =>
        dataPoints.map(({ value, attributes }) => ({ name, value, attributes }))
      );
  });
  return { meter: new MeterProvider({ readers, views }).getMeter("hostpulse"), collectors };
}
