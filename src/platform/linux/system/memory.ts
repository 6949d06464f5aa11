// /proc/meminfo, or sysinfo(2) where that file is absent, as in a /proc mounted with subset=pid.

import { Struct } from "../../../ffi/struct.ts";
import type { MemoryFigures, SwapFigures } from "../../interface/host.ts";
import { lastError } from "../../posix/errno.ts";
import type { Linux } from "../context.ts";
import { namedCounter, parseCounter, scaled } from "./counters.ts";

const KIB = 1024;

function bytesOf(meminfo: string, name: string): number | null {
  return scaled(namedCounter(meminfo, name), KIB);
}

/**
 * For kernels and overlays without MemAvailable. Like the kernel's si_mem_available(), it adds what
 * is free above the reserve to what each cache can spare: all but half of it, or but the reserve.
 */
function estimateAvailable(meminfo: string, reserve: number): number {
  const size = (name: string): number => bytesOf(meminfo, name) ?? 0;
  const spare = (cache: number): number => cache - Math.min(cache / 2, reserve);
  const fileCache = size("Active(file)") + size("Inactive(file)") ||
    Math.max(0, size("Buffers") + size("Cached") - size("Shmem"));
  const estimate = size("MemFree") - reserve + spare(fileCache) + spare(size("SReclaimable"));
  return Math.max(0, estimate);
}

/** Null without MemTotal or MemFree. `reserve` gives bytes, and is called only if needed. */
export function parseMemory(meminfo: string, reserve: () => number): MemoryFigures | null {
  const total = bytesOf(meminfo, "MemTotal");
  const free = bytesOf(meminfo, "MemFree");
  if (total === null || free === null) return null;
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
    wired: bytesOf(meminfo, "Unevictable"),
    compressed: bytesOf(meminfo, "Zswap"),
  };
}

/** Null without SwapTotal or SwapFree. */
export function parseSwap(meminfo: string): Pick<SwapFigures, "total" | "free"> | null {
  const total = bytesOf(meminfo, "SwapTotal");
  const free = bytesOf(meminfo, "SwapFree");
  return total === null || free === null ? null : { total, free };
}

type SysinfoField = keyof Linux["abi"]["structs"]["sysinfo"]["fields"];

/** Calls sysinfo(2), and gives the function that reads one of its figures in bytes. */
function sysinfo(linux: Linux): (field: SysinfoField) => number {
  const record = new Struct(linux.abi.structs.sysinfo);
  if (linux.libc().symbols.sysinfo(record.bytes) < 0) throw lastError(linux, "sysinfo");
  return (field) => record.number(field) * record.number("unit");
}

/** sysinfo(2) does not count the file cache, so `available` is a lower bound here. */
function memoryFromSysinfo(linux: Linux): MemoryFigures {
  const bytes = sysinfo(linux);
  return {
    total: bytes("total"),
    available: bytes("free") + bytes("buffers"),
    free: bytes("free"),
    active: null,
    inactive: null,
    buffers: bytes("buffers"),
    cached: null,
    shared: bytes("shared"),
    slab: null,
  };
}

function swapFromSysinfo(linux: Linux): Pick<SwapFigures, "total" | "free"> {
  const bytes = sysinfo(linux);
  return { total: bytes("swapTotal"), free: bytes("swapFree") };
}

/** The kernel starts to reclaim at a quarter above its minimum of free memory. */
function lowWatermark({ files, procRoot }: Linux): number {
  const minimum = parseCounter(files.optionalText(`${procRoot}/sys/vm/min_free_kbytes`));
  return (minimum ?? 0) * KIB * 1.25;
}

/** Programs poll this call, so its path and its closure are made once. */
export function memoryReader(linux: Linux): () => MemoryFigures {
  const path = `${linux.procRoot}/meminfo`;
  const reserve = (): number => lowWatermark(linux);
  return () =>
    parseMemory(linux.files.optionalRecord(path) ?? "", reserve) ?? memoryFromSysinfo(linux);
}

export function swapMemory(linux: Linux): SwapFigures {
  const { files, procRoot, pageSize } = linux;
  const space = parseSwap(files.optionalRecord(`${procRoot}/meminfo`) ?? "");
  const vmstat = files.optionalText(`${procRoot}/vmstat`) ?? "";
  return {
    ...space ?? swapFromSysinfo(linux),
    sin: scaled(namedCounter(vmstat, "pswpin"), pageSize()),
    sout: scaled(namedCounter(vmstat, "pswpout"), pageSize()),
  };
}
