import type { HostCalls } from "../interface/host.ts";
import type { Windows } from "./context.ts";
import { Cell, TICKS_PER_SECOND } from "./native.ts";
import { silentFailure } from "./status.ts";

/** From 1601, where Windows' dates begin, to 1970, in units of 100 ns. */
const UNIX_EPOCH = 116_444_736_000_000_000n;

/** Converts a FILETIME to microseconds since 1970, which a number holds exactly. */
export function toMicroseconds(fileTime: bigint): number {
  return Number((fileTime - UNIX_EPOCH) / 10n);
}

export function clockCalls(windows: Windows): Pick<HostCalls, "timeSinceBoot" | "awakeTime"> {
  const ticks = new Cell();
  const timeSinceBoot = (): number => Number(windows.kernel32().GetTickCount64()) / 1000;
  return {
    timeSinceBoot,
    awakeTime(): number {
      if (!windows.kernel32().QueryUnbiasedInterruptTime(ticks.bytes)) {
        throw silentFailure("QueryUnbiasedInterruptTime");
      }
      // GetTickCount64 is coarser, so the machine could otherwise seem awake longer than it was up.
      return Math.min(Number(ticks.u64) / TICKS_PER_SECOND, timeSinceBoot());
    },
  };
}
