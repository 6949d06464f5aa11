import { wrongType } from "../arguments.ts";

const UNITS = ["KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];

/**
 * A size for people, the same in every locale: "512 B", "1.5 KiB", "512 GiB". A difference between
 * two sizes may be negative.
 *
 * ```ts
 * import { formatBytes } from "@hostpulse/hostpulse";
 *
 * console.log(formatBytes(1536)); // 1.5 KiB
 * ```
 *
 * @throws {RangeError} For NaN or an infinity.
 */
export function formatBytes(bytes: number): string {
  if (typeof bytes !== "number") throw wrongType("bytes", "a number", bytes);
  if (!Number.isFinite(bytes)) throw new RangeError(`bytes must be finite, not ${bytes}`);
  let value = Math.abs(bytes);
  const sign = bytes <= -0.5 ? "-" : "";
  // What would round to 1024 belongs to the next unit.
  if (value < 1023.5) return `${sign}${Math.round(value)} B`;
  let unit = 0;
  for (value /= 1024; value >= 1023.5 && unit < UNITS.length - 1; unit++) value /= 1024;
  return `${sign}${value.toFixed(value < 99.95 ? 1 : 0)} ${UNITS[unit]}`;
}
