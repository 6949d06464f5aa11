import { writeOut } from "../../../runtime/console.ts";
import { lacksUptimePermission } from "../../../runtime/fallback.ts";
import { uptimeWithoutLibrary } from "../../../platform/select_uptime.ts";
import { formatUptime } from "../../../uptime/format.ts";
import { uptime } from "../../../uptime/uptime.ts";

/** Throws the reason, if a reading of the uptime or the boot time is null. */
export function known<T>(reading: T | null): T {
  if (reading !== null) return reading;
  const reason = lacksUptimePermission()
    ? "Deno has not been given access; run again with the --allow-ffi or the --allow-sys flag"
    : "neither the system nor the runtime gives it";
  throw new Error(`cannot tell the uptime: ${reason}`);
}

export function printUptime(): number {
  writeOut(`Uptime: ${formatUptime(known(uptimeWithoutLibrary() ?? uptime()))}.\n`);
  return 0;
}
