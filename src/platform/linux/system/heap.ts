// glibc's malloc heap. mallinfo2() returns a struct by value, which not every runtime's FFI can
// take, so this reads the report of malloc_info(3). musl has neither.

import { Unsupported } from "../../../errors.ts";
import { allocate, readMemory } from "../../../ffi/library.ts";
import { decode } from "../../../ffi/text.ts";
import type { NativeHeap } from "../../../types/system.ts";
import { lastError } from "../../posix/errno.ts";
import type { Linux } from "../context.ts";

function withoutGlibc(feature: string): never {
  throw new Unsupported(feature, "here: only glibc's allocator offers it");
}

/** The sums over all arenas follow the last of them. Null if the report lacks them. */
export function parseMallocInfo(report: string): NativeHeap | null {
  const sums = report.slice(report.lastIndexOf("</heap>") + 1);
  const size = (element: string, type: string): number =>
    Number(new RegExp(`<${element} type="${type}"[^>]* size="(\\d{1,20})"`).exec(sums)?.[1]);
  const free = size("total", "fast") + size("total", "rest");
  const mapped = size("total", "mmap");
  const used = Math.max(0, size("system", "current") - free) + mapped;
  return Number.isNaN(used) ? null : { used, mapped, free };
}

export function nativeHeap(linux: Linux): NativeHeap {
  const { malloc_info, open_memstream, fclose, free } = linux.libc().symbols;
  if (!malloc_info) withoutGlibc("nativeHeap");
  // The stream keeps these two addresses, and writes to them when it is closed.
  const [start, length] = [allocate(8), allocate(8)];
  const stream = open_memstream(start, length);
  if (stream === 0n) throw lastError(linux, "open_memstream");
  malloc_info(0, stream);
  fclose(stream);
  const [address, size] = [start, length].map((cell) => new BigUint64Array(cell.buffer)[0]);
  try {
    return parseMallocInfo(decode(readMemory(address, Number(size)))) ?? withoutGlibc("nativeHeap");
  } finally {
    free(address);
  }
}

export function trimNativeHeap({ libc }: Linux): void {
  (libc().symbols.malloc_trim ?? withoutGlibc("trimNativeHeap"))(0);
}
