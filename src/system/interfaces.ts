import { hostCall } from "../platform/select.ts";
import type { NetInterface, NetIoCounters } from "../types/network.ts";

/**
 * The traffic of each network interface since it was created.
 *
 * ```ts
 * import { netIoCounters } from "@hostpulse/hostpulse";
 *
 * for (const { name, bytesReceived } of netIoCounters()) console.log(name, bytesReceived);
 * ```
 */
export function netIoCounters(): NetIoCounters[] {
  return hostCall("netIoCounters")();
}

/**
 * The network interfaces, also those that are down or have no address.
 *
 * ```ts
 * import { netInterfaces } from "@hostpulse/hostpulse";
 *
 * for (const { name, up, addresses } of netInterfaces()) {
 *   if (up) console.log(name, addresses.map(({ address }) => address));
 * }
 * ```
 */
export function netInterfaces(): NetInterface[] {
  return hostCall("netInterfaces")();
}
