// Counters over a set of processes whose members come and go. A plain sum would fall when one of
// them exits, and Prometheus would take that for a restart.

import { exists, IdentityMap } from "../process/identity.ts";
import { CpuLedger } from "../process/monitor/cpu_ledger.ts";
import type { ProcessReading } from "./process_readings.ts";

/** Takes each collection's readings, and gives the total so far. Null while none has the figure. */
export type Total = (readings: readonly ProcessReading[]) => number | null;

export type Figure = (reading: ProcessReading) => number | null | undefined;

/** Adds up how much each member's figure has risen. */
export function risingTotal(figure: Figure): Total {
  let before = new IdentityMap<number>();
  let total = 0;
  return (readings) => {
    const now = new IdentityMap<number>();
    let isKnown = false;
    for (const reading of readings) {
      const earlier = before.get(reading.identity) ?? 0;
      const value = figure(reading) ?? null;
      isKnown ||= value !== null;
      // Context switches are those of living threads, so even one process's figure can fall.
      total += Math.max(0, (value ?? earlier) - earlier);
      now.add(reading.identity, value ?? earlier);
    }
    before = now;
    return isKnown ? total : null;
  };
}

/** A scope's CPU time, with that of the members that came and went between two collections. */
export function scopeCpuTotal(mode: "user" | "system"): Total {
  const ofChildren = mode === "user" ? "childrenUser" : "childrenSystem";
  const ledger = new CpuLedger(exists);
  let total = 0;
  return (readings) => {
    const identities = new Map(readings.map(({ identity }) => [identity.pid, identity]));
    const known = readings.flatMap(({ identity, ppid, cpuTimes }) => {
      if (!cpuTimes) return [];
      // Windows has no time of children, and keeps a dead parent's PID, which could form a circle.
      const reaped = cpuTimes[ofChildren];
      const parent = reaped === null ? null : identities.get(ppid ?? -1) ?? null;
      return [{ identity, parent, own: cpuTimes[mode], reaped: reaped ?? 0 }];
    });
    total += ledger.advance(known);
    return known.length > 0 ? total : null;
  };
}
