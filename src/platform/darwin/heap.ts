// The caller's malloc heap.

import { Struct } from "../../ffi/struct.ts";
import type { HostCalls } from "../interface/host.ts";
import type { Darwin } from "./context.ts";
import { STRUCTS } from "./layouts.ts";

/** To malloc/malloc.h, a null zone means all zones, and a goal of 0 as much as can be freed. */
const ALL_ZONES = 0n;
const NO_GOAL = 0n;

export function heapCalls({ libc }: Darwin): Pick<HostCalls, "nativeHeap" | "trimNativeHeap"> {
  return {
    nativeHeap() {
      const statistics = new Struct(STRUCTS.malloc_statistics);
      libc().symbols.malloc_zone_statistics(ALL_ZONES, statistics.bytes);
      const used = statistics.number("used");
      // The same subtraction as in libmalloc's mstats().
      return { used, mapped: null, free: Math.max(0, statistics.number("reserved") - used) };
    },
    trimNativeHeap() {
      libc().symbols.malloc_zone_pressure_relief(ALL_ZONES, NO_GOAL);
    },
  };
}
