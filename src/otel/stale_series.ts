// OpenTelemetry's specification says that a series which is no longer observed should no longer be
// exported ("Observations inside asynchronous callbacks"). The JavaScript SDK, up to 3.1 at least,
// repeats its last value for ever (TemporalMetricProcessor.ts), so a dead process would keep its
// memory in Prometheus. The SDK has no call to drop a series, and so we remove it from the SDK's
// private tables. With a meter of any other shape, this does nothing.

import type { Attributes } from "./meter.ts";

interface SeriesTable {
  _keyMap?: unknown;
  _valueMap?: unknown;
}

interface SdkStorage {
  _deltaMetricStorage?: {
    _activeCollectionStorage?: SeriesTable;
    _cumulativeMemoStorage?: SeriesTable;
  };
  _temporalMetricStorage?: {
    _reportHistory?: Map<unknown, { accumulations?: SeriesTable; aggregationTemporality?: number }>;
    _unreportedAccumulations?: Map<unknown, SeriesTable[]>;
  };
}

const CUMULATIVE = 1;

function hasMaps(
  table: SeriesTable | undefined,
): table is { _keyMap: Map<unknown, Attributes>; _valueMap: Map<unknown, unknown> } {
  return table?._keyMap instanceof Map && table._valueMap instanceof Map;
}

function forgetIn(storage: SdkStorage, gone: ReadonlySet<string>): void {
  const { _deltaMetricStorage: delta, _temporalMetricStorage: temporal } = storage;
  const { _reportHistory: history, _unreportedAccumulations: unreported } = temporal ?? {};
  if (!(history instanceof Map && unreported instanceof Map)) return;
  const reports = [...history.values()];
  // A reader of deltas drops the series itself, and needs the last value should it come back.
  if (reports.some((report) => report.aggregationTemporality !== CUMULATIVE)) return;
  const tables = [
    delta?._activeCollectionStorage,
    delta?._cumulativeMemoStorage,
    ...reports.map((report) => report.accumulations),
    ...[...unreported.values()].flat(),
  ];
  // The tables hold differences of each other, so it is all of them or none.
  if (!tables.every(hasMaps)) return;
  for (const { _keyMap: keys, _valueMap: values } of tables) {
    for (const [hash, attributes] of keys) {
      if (!gone.has(JSON.stringify(attributes))) continue;
      keys.delete(hash);
      values.delete(hash);
    }
  }
}

/** The series that one source has observed in one collection. */
export class ObservedSeries {
  readonly #byInstrument = new Map<unknown, Set<string>>();

  add(instrument: unknown, attributes: Attributes): void {
    const series = this.#byInstrument.get(instrument) ?? new Set();
    this.#byInstrument.set(instrument, series.add(JSON.stringify(attributes)));
  }

  /** Makes the SDK forget these series, except those that `next` has too. */
  forgetExcept(next?: ObservedSeries): void {
    for (const [instrument, series] of this.#byInstrument) {
      const kept = next && next.#byInstrument.get(instrument);
      const gone = new Set([...series].filter((each) => !kept?.has(each)));
      const storages = (instrument as { _metricStorages?: unknown } | null)?._metricStorages;
      if (gone.size === 0 || !Array.isArray(storages)) continue;
      for (const storage of storages) forgetIn(storage, gone);
    }
  }
}
