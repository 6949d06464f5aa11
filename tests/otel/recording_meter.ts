// A Meter that keeps what it is told, so that these tests need no package.

import type { Attributes, BatchCallback, InstrumentOptions } from "../../otel.ts";

export interface Instrument extends InstrumentOptions {
  name: string;
  kind: string;
}

export interface Point {
  name: string;
  value: number;
  attributes: Attributes;
}

export function recordingMeter() {
  const instruments: Instrument[] = [];
  const callbacks = new Map<BatchCallback<Instrument>, Instrument[]>();
  const create = (kind: string) => (name: string, options: InstrumentOptions) => {
    instruments.push({ name, kind, ...options });
    return instruments.at(-1)!;
  };
  return {
    instruments,
    callbacks,
    createObservableCounter: create("counter"),
    createObservableUpDownCounter: create("updowncounter"),
    createObservableGauge: create("gauge"),
    addBatchObservableCallback: callbacks.set.bind(callbacks),
    removeBatchObservableCallback: callbacks.delete.bind(callbacks),
    /** What a callback throws goes to `errors`, as in the SDK. */
    collect(errors?: unknown[]) {
      const points: Point[] = [];
      for (const [callback, own] of callbacks) {
        try {
          callback({
            observe(instrument, value, attributes = {}) {
              if (!own.includes(instrument)) throw new Error(`${instrument.name} is not declared`);
              points.push({ name: instrument.name, value, attributes });
            },
          });
        } catch (error) {
          if (!errors) throw error;
          errors.push(error);
        }
      }
      return points;
    },
  };
}

/** The values of a metric whose attributes include these. Undefined stands for an absent one. */
export function valuesOf(points: Point[], name: string, attributes: object = {}) {
  const wanted = Object.entries(attributes);
  return points
    .filter((point) => point.name === name)
    .filter((point) => wanted.every(([key, value]) => point.attributes[key] === value))
    .map(({ value }) => value);
}

export const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);

export const labelled = (label?: string) => ({ "hostpulse.process.label": label });
