import { hostCall } from "../platform/select.ts";
import type { NativeHeap } from "../types/system.ts";

/**
 * The caller's malloc heap, which `process.memoryUsage()` does not show. Addons and buffers live
 * there.
 *
 * ```ts
 * import { formatBytes, nativeHeap } from "@hostpulse/hostpulse";
 *
 * console.log(`${formatBytes(nativeHeap().used)} of native memory`);
 * ```
 */
export function nativeHeap(): NativeHeap {
  return hostCall("nativeHeap")();
}

/**
 * Gives the free part of the caller's malloc heap back to the system.
 *
 * ```ts
 * import { trimNativeHeap } from "@hostpulse/hostpulse";
 *
 * trimNativeHeap();
 * ```
 */
export function trimNativeHeap(): void {
  hostCall("trimNativeHeap")();
}
