import { hostCall } from "../platform/select.ts";
import type { Service } from "../types/system.ts";

/**
 * The services of Windows. What the caller may not read about one is null.
 *
 * ```ts
 * import { services } from "@hostpulse/hostpulse";
 *
 * if (navigator.platform === "Win32") {
 *   for (const { name, status } of services()) console.log(name, status);
 * }
 * ```
 */
export function services(): Service[] {
  return hostCall("services")();
}
