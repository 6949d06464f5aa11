// The process heap, from which the C runtime's malloc takes its memory.

import { Unsupported } from "../../errors.ts";
import { Struct } from "../../ffi/struct.ts";
import type { NativeHeap } from "../../types/system.ts";
import { C } from "./constants.ts";
import type { Windows } from "./context.ts";
import { STRUCTS } from "./layouts.ts";
import { functionAddress } from "./native.ts";
import { silentFailure } from "./status.ts";

/** HeapWalk will not do instead: the runtime allocates from this heap between two of its steps. */
export function nativeHeap(windows: Windows): NativeHeap {
  const { GetProcessHeap, HeapSummary } = windows.kernel32();
  // Wine exports a placeholder under this name, which ends the process that calls it.
  const isWine = functionAddress(windows, "ntdll", "wine_get_version") !== 0n;
  if (!HeapSummary || isWine) throw new Unsupported("nativeHeap", "by this Windows");
  const summary = new Struct(STRUCTS.heapSummary).set("length", STRUCTS.heapSummary.size);
  if (!HeapSummary(GetProcessHeap(), 0, summary.bytes)) throw silentFailure("HeapSummary");
  const used = summary.number("allocated");
  return { used, mapped: null, free: Math.max(0, summary.number("committed") - used) };
}

/** Neither call has a failure to report: each gives back what it can. */
export function trimNativeHeap(windows: Windows): void {
  const { GetProcessHeap, HeapCompact, HeapSetInformation } = windows.kernel32();
  const { bytes } = new Struct(STRUCTS.heapOptimization)
    .set("version", C.HEAP_OPTIMIZE_RESOURCES_CURRENT_VERSION);
  // This empties the caches of small blocks, which HeapCompact leaves alone.
  HeapSetInformation(GetProcessHeap(), C.HeapOptimizeResources, bytes, bytes.length);
  HeapCompact(GetProcessHeap(), 0);
}
