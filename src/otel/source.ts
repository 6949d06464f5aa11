// A source is one thing that is read, such as the memory figures, with the metrics made from it.

import { AccessDenied, NoSuchProcess, Unsupported } from "../errors.ts";
import { once } from "../memo.ts";
import { containerLimits, cpuCount, virtualMemory } from "../system/mod.ts";
import type { ContainerLimits, VirtualMemory } from "../types/system.ts";
import type { MetricName } from "./conventions.ts";
import type { Attributes } from "./meter.ts";

/** Records a value. Null, undefined and the NaN of a division by zero are left out. */
export type Report = (
  name: MetricName,
  value: number | null | undefined,
  attributes?: Attributes,
) => void;

/** What several sources need. Each is read at most once in a collection. */
export interface SharedReadings {
  memory(): VirtualMemory | null;
  container(): ContainerLimits | null;
  cpuCount(): number;
}

export type Collect = (report: Report, shared: SharedReadings) => void;

export interface Source {
  metrics: MetricName[];
  /** Takes the first reading, if values depend on the one before. `wanted` is part of `metrics`. */
  open(wanted: ReadonlySet<MetricName>): Collect;
}

/** Null where the figure is denied, unsupported or gone. A runtime without FFI stays an error. */
export function ifAvailable<T>(read: () => T): T | null {
  try {
    return read();
  } catch (error) {
    if (error instanceof AccessDenied || error instanceof NoSuchProcess) return null;
    if (error instanceof Unsupported && error.feature !== "FFI") return null;
    throw error;
  }
}

export function sharedReadings(): SharedReadings {
  return {
    memory: once(() => ifAvailable(virtualMemory)),
    container: once(() => ifAvailable(containerLimits)),
    cpuCount: once(cpuCount),
  };
}

/** A source that keeps nothing between collections. */
export function stateless(metrics: MetricName[], collect: Collect): Source {
  return { metrics, open: () => collect };
}
