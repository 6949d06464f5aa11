import { hostCall } from "../platform/select.ts";
import type { SwapMemory, VirtualMemory } from "../types/system.ts";
import { percentOf } from "../percent.ts";

// A kernel's counters are not read at one instant, and a container may overlay only some of them.
function partOf(total: number, bytes: number): number {
  return Math.max(0, Math.min(bytes, total));
}

/**
 * The system's memory. `total`, `available` and `percent` mean the same on every platform. In a
 * container they usually describe the host: see {@linkcode containerLimits}.
 *
 * ```ts
 * import { virtualMemory } from "@hostpulse/hostpulse";
 *
 * const { available, percent } = virtualMemory();
 * console.log(`${percent.toFixed(0)}% in use, ${available} bytes to be had`);
 * ```
 */
export function virtualMemory(): VirtualMemory {
  const figures = hostCall("virtualMemory")();
  const { total, active, inactive, buffers, cached, shared, slab } = figures;
  const available = partOf(total, figures.available);
  const used = total - available;
  const free = partOf(total, figures.free);
  const percent = percentOf(used, total);
  const { wired = null, compressed = null } = figures;
  const inUse = partOf(total, figures.inUse ?? used);
  // deno-fmt-ignore
  return {
    total, available, used, free, percent, active, inactive, buffers, cached, shared, slab,
    wired, compressed, inUse,
  };
}

/**
 * The system's swap space, and the traffic to and from it.
 *
 * ```ts
 * import { swapMemory } from "@hostpulse/hostpulse";
 *
 * const { total, percent } = swapMemory();
 * console.log(total === 0 ? "No swap" : `${percent.toFixed(0)}% of swap is in use`);
 * ```
 */
export function swapMemory(): SwapMemory {
  const figures = hostCall("swapMemory")();
  const { total, sin, sout } = figures;
  const free = partOf(total, figures.free);
  const used = total - free;
  return { total, used, free, percent: percentOf(used, total), sin, sout };
}
