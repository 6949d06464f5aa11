import { decode } from "../../../ffi/text.ts";
import type { MemoryFigures, SwapFigures } from "../../interface/host.ts";
import type { Linux } from "../context.ts";
import { required } from "../files.ts";
import { lacking, namedCounter, parseCounter, scaled } from "./counters.ts";

const KIB = 1024;

function bytesOf(meminfo: string, name: string): number | null {
  return scaled(namedCounter(meminfo, name), KIB);
}

/**
 * For kernels and overlays without MemAvailable, by the kernel's own reasoning: what is free above
 * its reserve, and what the caches can give up while each keeps half of itself or a reserve.
 */
function estimateAvailable(meminfo: string, reserve: number): number {
  const size = (name: string): number => bytesOf(meminfo, name) ?? 0;
  const spare = (cache: number): number => cache - Math.min(cache / 2, reserve);
  const fileCache = size("Active(file)") + size("Inactive(file)") ||
    Math.max(0, size("Buffers") + size("Cached") - size("Shmem"));
  const estimate = size("MemFree") - reserve + spare(fileCache) + spare(size("SReclaimable"));
  return Math.max(0, estimate);
}

/** Null without MemTotal. `reserve` is asked, in bytes, only if MemAvailable is missing. */
export function parseMemory(meminfo: string, reserve: () => number): MemoryFigures | null {
  const total = bytesOf(meminfo, "MemTotal");
  if (total === null) return null;
  const free = bytesOf(meminfo, "MemFree") ?? 0;
  const available = bytesOf(meminfo, "MemAvailable") ?? estimateAvailable(meminfo, reserve());
  const cached = bytesOf(meminfo, "Cached");
  return {
    total,
    // As in free(1). An overlay may leave 0 there, or the host's figure beside its own total.
    available: available === 0 || available > total ? free : available,
    free,
    active: bytesOf(meminfo, "Active"),
    inactive: bytesOf(meminfo, "Inactive"),
    buffers: bytesOf(meminfo, "Buffers"),
    cached: cached === null ? null : cached + (bytesOf(meminfo, "SReclaimable") ?? 0),
    shared: bytesOf(meminfo, "Shmem"),
    slab: bytesOf(meminfo, "Slab"),
  };
}

export function parseSwap(meminfo: string, vmstat: string, pageSize: number): SwapFigures {
  const total = bytesOf(meminfo, "SwapTotal") ?? 0;
  return {
    total,
    free: bytesOf(meminfo, "SwapFree") ?? total,
    sin: scaled(namedCounter(vmstat, "pswpin"), pageSize),
    sout: scaled(namedCounter(vmstat, "pswpout"), pageSize),
  };
}

/** The kernel starts to reclaim at a quarter above its minimum of free memory. */
function lowWatermark({ files, procRoot }: Linux): number {
  const minimum = parseCounter(files.optionalText(`${procRoot}/sys/vm/min_free_kbytes`));
  return (minimum ?? 0) * KIB * 1.25;
}

/** Programs poll this one, so what need not be made on each call is made here. */
export function memoryReader(linux: Linux): () => MemoryFigures {
  const path = `${linux.procRoot}/meminfo`;
  const reserve = (): number => lowWatermark(linux);
  return (): MemoryFigures => {
    const meminfo = required(linux.files.readRecord(path), path, "virtualMemory");
    return parseMemory(decode(meminfo), reserve) ?? lacking("virtualMemory", path, "MemTotal");
  };
}

export function swapMemory({ files, procRoot, pageSize }: Linux): SwapFigures {
  const meminfo = files.text(`${procRoot}/meminfo`, "swapMemory");
  return parseSwap(meminfo, files.optionalText(`${procRoot}/vmstat`) ?? "", pageSize());
}
