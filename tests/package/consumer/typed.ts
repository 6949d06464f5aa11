// Compiled, as an ES module and as CommonJS, by a strict consumer that has no Deno or Node types.
import { metrics } from "@opentelemetry/api";
import {
  type BackendName,
  backends,
  bootTime,
  getrlimit,
  HostpulseError,
  Process,
  uptime,
} from "hostpulse";
import { observeHost } from "hostpulse/otel";

const name: BackendName = "linux";
export const seconds: number | null = backends[name].uptime();
export const booted: Date | null = bootTime();
export const soft: number = getrlimit("nofile").soft;
export const rss: number = new Process().memoryInfo().rss;
export const code = (error: unknown): string => error instanceof HostpulseError ? error.code : "";
export const stop: () => void = observeHost(metrics.getMeter("test"), {
  processes: { self: new Process() },
});

// @ts-expect-error: a provider is not a meter.
observeHost(metrics.getMeterProvider());
// @ts-expect-error: it may be null.
export const unchecked: number = uptime();
// @ts-expect-error: there is no such resource.
getrlimit("files");
