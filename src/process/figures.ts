// A backend leaves out what its system lacks. These give each result all its members, in order.

import type { IoFigures } from "../platform/interface/process.ts";
import type { IoCounters, MemoryDetails } from "../types/process.ts";

export function toIoCounters(figures: IoFigures): IoCounters {
  return {
    // macOS counts no calls. The type stays `number`, because programs compile against that.
    readCount: (figures.readCount ?? null) as number,
    writeCount: (figures.writeCount ?? null) as number,
    readBytes: figures.readBytes,
    writeBytes: figures.writeBytes,
    readChars: figures.readChars ?? null,
    writeChars: figures.writeChars ?? null,
  };
}

export function toMemoryDetails(figures: Partial<MemoryDetails>): MemoryDetails {
  return {
    footprint: figures.footprint ?? null,
    uss: figures.uss ?? null,
    pss: figures.pss ?? null,
    swap: figures.swap ?? null,
    peakRss: figures.peakRss ?? null,
    anonymous: figures.anonymous ?? null,
    file: figures.file ?? null,
    shared: figures.shared ?? null,
  };
}
