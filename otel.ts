/**
 * The host's and the program's metrics for OpenTelemetry, and through its SDK for Prometheus.
 *
 * ```ts ignore
 * import { metrics } from "@opentelemetry/api";
 * import { observeHost } from "@hostpulse/hostpulse/otel";
 *
 * observeHost(metrics.getMeter("hostpulse"));
 * ```
 *
 * @module
 */

export * from "./src/otel/mod.ts";
