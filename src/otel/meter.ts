// The part of `@opentelemetry/api` that we use, by its shape, so that it is no dependency.

/** What tells the series of one metric apart. */
export type Attributes = Record<string, string | number>;

/** How an instrument is described to a {@linkcode Meter}. */
export interface InstrumentOptions {
  /** What it measures. */
  description: string;
  /** Its unit, in UCUM's notation. */
  unit: string;
  /** OpenTelemetry's `ValueType`: 0 for integers, 1 for doubles. */
  valueType: 0 | 1;
}

/** Takes the values of one collection. */
export interface BatchResult<Instrument> {
  /** Records one value. */
  observe(instrument: Instrument, value: number, attributes?: Attributes): void;
}

/** Called by the SDK for each collection. */
export type BatchCallback<Instrument> = (result: BatchResult<Instrument>) => void;

/** An OpenTelemetry `Meter`, as `meterProvider.getMeter()` returns it. */
export interface Meter<Instrument = unknown> {
  /** Makes an instrument for a sum that only rises. */
  createObservableCounter(name: string, options: InstrumentOptions): Instrument;
  /** Makes an instrument for a sum that rises and falls. */
  createObservableUpDownCounter(name: string, options: InstrumentOptions): Instrument;
  /** Makes an instrument for a value that does not add up. */
  createObservableGauge(name: string, options: InstrumentOptions): Instrument;
  /** Has `callback` give the values of `instruments`. */
  addBatchObservableCallback(callback: BatchCallback<Instrument>, instruments: Instrument[]): void;
  /** Undoes that. */
  removeBatchObservableCallback(
    callback: BatchCallback<Instrument>,
    instruments: Instrument[],
  ): void;
}
