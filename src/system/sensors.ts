import { hostCall } from "../platform/select.ts";
import type { Battery, Fan, Temperature } from "../types/sensors.ts";

/**
 * The machine's temperatures, in degrees Celsius. Empty where it has no sensors. One that fails is
 * left out.
 *
 * ```ts
 * import { temperatures } from "@hostpulse/hostpulse";
 *
 * for (const { chip, label, current } of temperatures()) console.log(label ?? chip, current);
 * ```
 */
export function temperatures(): Temperature[] {
  return hostCall("temperatures")();
}

/**
 * The machine's fans. Empty where it tells of none. One that fails is left out.
 *
 * ```ts
 * import { fans } from "@hostpulse/hostpulse";
 *
 * for (const { chip, label, rpm } of fans()) console.log(label ?? chip, rpm);
 * ```
 */
export function fans(): Fan[] {
  return hostCall("fans")();
}

/**
 * The machine's own batteries together, not a mouse's. Null where it has none.
 *
 * ```ts
 * import { battery } from "@hostpulse/hostpulse";
 *
 * const charge = battery();
 * if (charge?.pluggedIn === false) console.log(`${charge.percent.toFixed(0)}% is left`);
 * ```
 */
export function battery(): Battery | null {
  return hostCall("battery")();
}
