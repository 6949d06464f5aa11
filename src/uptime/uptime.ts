import { hostUptimeSources } from "../platform/select_uptime.ts";
import { bootTimeFrom } from "../platform/interface/uptime.ts";
import type { BackendName, UptimeBackend } from "../types/uptime.ts";

/**
 * Every way to tell the uptime, by name. `backends.linux.bootTime()` is `btime` in /proc/stat.
 *
 * ```ts
 * import { backends } from "@hostpulse/hostpulse";
 *
 * for (const [name, backend] of Object.entries(backends)) console.log(name, backend.uptime());
 * ```
 */
export const backends: Readonly<Record<BackendName, UptimeBackend>> = hostUptimeSources.backends;

/**
 * Seconds since boot, suspend included, as uptime(1) counts them; null if no backend can tell.
 * Where a container overlays /proc/uptime, this is the container's figure.
 *
 * On Deno it takes `--allow-ffi` or `--allow-sys`. With neither it gives null, and never prompts.
 *
 * ```ts
 * import { uptime } from "@hostpulse/hostpulse";
 *
 * const seconds = uptime();
 * if (seconds !== null && seconds < 300) console.log("Only just booted");
 * ```
 */
export function uptime(): number | null {
  for (const name of hostUptimeSources.order) {
    const seconds = backends[name].uptime();
    if (seconds !== null) return seconds;
  }
  return null;
}

/**
 * When the system booted: now minus {@linkcode uptime}, or null if that is null. It moves when the
 * wall clock is set.
 *
 * ```ts
 * import { bootTime } from "@hostpulse/hostpulse";
 *
 * console.log(bootTime()?.toISOString());
 * ```
 */
export function bootTime(): Date | null {
  return bootTimeFrom(uptime(), Date.now);
}

/**
 * The backend that {@linkcode uptime} answers from: the platform's own if it can tell, or else the
 * first of the rest that can. Null if none can.
 *
 * ```ts
 * import { activeBackend } from "@hostpulse/hostpulse";
 *
 * console.log(activeBackend()); // "linux"
 * ```
 */
export function activeBackend(): BackendName | null {
  return hostUptimeSources.order.find((name) => backends[name].uptime() !== null) ?? null;
}
