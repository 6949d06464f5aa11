import { dim, pad, span, type Text } from "./line.ts";
import { bytes, percent } from "./units.ts";

/** The columns that a meter takes beside its bar. */
export const METER_EXTRA = " 100.0%".length;

/** A bar and its percentage. It reads without colour too. */
export function meter(share: number, barWidth: number, strain: number = share): Text {
  const filled = Math.round(Math.min(100, Math.max(0, share)) / 100 * barWidth);
  const style = strain >= 90 ? "red" : strain >= 70 ? "yellow" : "green";
  const bar = [span("■".repeat(filled), style), dim("·".repeat(barWidth - filled))];
  return [bar, pad(percent(share), METER_EXTRA, true)];
}

/** "1.5 GiB of 23.5 GiB". */
export function usedOf({ used, total }: { used: number; total: number }): Text {
  return [bytes(used), dim(" of "), bytes(total)];
}
