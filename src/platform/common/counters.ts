// Kernels keep some counters of disks and interfaces in 32 bits, where they wrap around to 0.

/** The value at which each member wraps, in the member's own unit. Infinity where it never does. */
export type WrapPoints<Key extends string> = Readonly<Record<Key, number>>;

type Row<Key extends string> = { name: string } & Record<Key, number | null>;

interface History {
  /** The kernel's own value at the last reading. */
  last: number;
  /** What earlier wraps have taken from it. */
  carried: number;
}

/**
 * Makes a function that takes one reading of all devices and raises its counters in place, so
 * that they never fall. A wrap is counted exactly if readings are less than half a range apart.
 *
 * A device that is missing from a reading is forgotten: another of that name starts afresh.
 */
export function risingCounters<Key extends string>(
  wrapPoints: WrapPoints<Key>,
): <R extends Row<Key>>(rows: R[]) => R[] {
  const keys = Object.keys(wrapPoints) as Key[];
  let devices = new Map<string, Map<Key, History>>();

  function carry(histories: Map<Key, History>, key: Key, value: number): number {
    const history = histories.get(key);
    if (history === undefined) {
      histories.set(key, { last: value, carried: 0 });
      return value;
    }
    if (value < history.last) {
      // A fall by more than half the range is a wrap. After any other, such as a driver's reset, the
      // count goes on from where it was.
      const range = wrapPoints[key];
      const wrapped = history.last < range && history.last - value > range / 2;
      history.carried += wrapped ? range : history.last - value;
    }
    history.last = value;
    return value + history.carried;
  }

  return (rows) => {
    const before = devices;
    devices = new Map();
    for (const row of rows) {
      // Of two devices with one name, only the first can be followed.
      if (devices.has(row.name)) continue;
      const histories = before.get(row.name) ?? new Map<Key, History>();
      devices.set(row.name, histories);
      const counters: Record<Key, number | null> = row;
      for (const key of keys) {
        const value = counters[key];
        if (value !== null) counters[key] = carry(histories, key, value);
      }
    }
    return rows;
  };
}
