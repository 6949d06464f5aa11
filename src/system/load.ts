import { checkChoice } from "../arguments.ts";
import { hostCall } from "../platform/select.ts";
import type { Pressure } from "../types/system.ts";

/**
 * How many tasks were running or waiting to, on average over 1, 5 and 15 minutes.
 *
 * ```ts
 * import { cpuCount, loadAverage } from "@hostpulse/hostpulse";
 *
 * const [lastMinute] = loadAverage();
 * console.log(lastMinute > cpuCount() ? "Busy" : "There is room");
 * ```
 *
 * @throws {Unsupported} On Windows, which keeps no such figure.
 */
export function loadAverage(): [number, number, number] {
  return hostCall("loadAverage")();
}

/**
 * How long tasks have waited for CPU, memory and I/O, in the whole system or in the caller's cgroup.
 *
 * ```ts
 * import { pressure, Unsupported } from "@hostpulse/hostpulse";
 *
 * try {
 *   console.log(`${pressure().memory.some.avg10}% of the last 10 s went to waiting for memory`);
 * } catch (error) {
 *   if (!(error instanceof Unsupported)) throw error;
 * }
 * ```
 *
 * @throws {Unsupported} Except on Linux with pressure stall information switched on.
 */
export function pressure(of: "system" | "container" = "system"): Pressure {
  checkChoice("scope", of, ["system", "container"]);
  return hostCall("pressure")(of);
}
