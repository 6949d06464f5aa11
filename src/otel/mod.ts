export type { Attributes, BatchCallback, BatchResult, InstrumentOptions, Meter } from "./meter.ts";
export { observeHost, type ObserveOptions } from "./observe_host.ts";
