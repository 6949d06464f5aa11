import { Struct } from "../../ffi/struct.ts";
import type { MemoryFigures, SwapFigures } from "../interface/host.ts";
import { C } from "./constants.ts";
import type { Windows } from "./context.ts";
import { STRUCTS } from "./layouts.ts";
import { queryGrowing, querySystem } from "./native.ts";
import { check, isUnknownRequest, silentFailure } from "./status.ts";

export function pageSize(windows: Windows): number {
  return querySystem(windows, C.SystemBasicInformation, STRUCTS.systemBasics).number("pageSize");
}

function memoryStatus(windows: Windows): Struct<keyof typeof STRUCTS.memoryStatus.fields> {
  const status = new Struct(STRUCTS.memoryStatus).set("length", STRUCTS.memoryStatus.size);
  if (windows.kernel32().GlobalMemoryStatusEx(status.bytes)) return status;
  throw silentFailure("GlobalMemoryStatusEx");
}

export function virtualMemory(windows: Windows, pageBytes: number): MemoryFigures {
  const status = memoryStatus(windows);
  const system = querySystem(windows, C.SystemPerformanceInformation, STRUCTS.performance);
  const available = status.number("available");
  return {
    total: status.number("total"),
    available,
    free: available,
    active: null,
    inactive: null,
    buffers: null,
    cached: null,
    shared: null,
    slab: null,
    // A kernel always has a non-paged pool, so 0 means that the figure is not kept, as under Wine.
    wired: system.number("nonPagedPool") * pageBytes || null,
  };
}

/** Wine lists no page files. There, swap is the memory that may be committed beyond the RAM. */
function swapFromCommit(windows: Windows): SwapFigures {
  const status = memoryStatus(windows);
  const total = Math.max(0, status.number("commitLimit") - status.number("total"));
  const free = Math.max(0, status.number("commitLeft") - status.number("available"));
  return { total, free: Math.min(free, total), sin: null, sout: null };
}

export function swapMemory(windows: Windows): SwapFigures {
  const { status, bytes } = queryGrowing(
    1024,
    (...output) => windows.ntdll().NtQuerySystemInformation(C.SystemPagefileInformation, ...output),
  );
  if (isUnknownRequest(status)) return swapFromCommit(windows);
  check(status, "NtQuerySystemInformation");
  let pages = 0;
  let used = 0;
  for (let at = 0; at < bytes.length;) {
    const file = new Struct(STRUCTS.pageFile, bytes, at);
    pages += file.number("pages");
    used += file.number("used");
    at += file.number("next") || bytes.length;
  }
  const unit = pageSize(windows);
  return { total: pages * unit, free: (pages - used) * unit, sin: null, sout: null };
}
