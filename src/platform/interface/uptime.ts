// A system tells either how long it has run or when it booted; the clock gives the other.

import type { UptimeBackend } from "../../types/uptime.ts";

/** The wall clock, in milliseconds since 1970. */
export type Clock = () => number;

type Reading = () => number | null | undefined;

/** As many seconds as a Date can hold. */
const MAX_READING = 8.64e12;

/** Null for a reading that fails, or that no clock could show. */
function checked(read: Reading): number | null {
  try {
    const value = read() ?? NaN;
    return value >= 0 && value < MAX_READING ? value : null;
  } catch {
    return null;
  }
}

export function bootTimeFrom(uptime: number | null, now: Clock): Date | null {
  return uptime === null ? null : new Date(Math.round(now() - uptime * 1000));
}

/** The backend of a system that counts the seconds since boot. */
export function fromUptime(read: Reading, now: Clock): UptimeBackend {
  return {
    uptime: () => checked(read),
    bootTime: () => bootTimeFrom(checked(read), now),
  };
}

/** The backend of a system that records its boot, in seconds since 1970; 0 is no record. */
export function fromBootTime(read: Reading, now: Clock): UptimeBackend {
  return {
    uptime(): number | null {
      const boot = checked(read);
      return boot ? checked(() => now() / 1000 - boot) : null;
    },
    bootTime(): Date | null {
      const boot = checked(read);
      return boot ? new Date(Math.round(boot * 1000)) : null;
    },
  };
}
