import { type LazyLibrary, lazyLibrary } from "../../ffi/library.ts";
import type { Backend } from "../interface/backend.ts";
import { clockReader } from "../posix/clock.ts";
import { diskUsage } from "../posix/disk.ts";
import { resourceCalls } from "../posix/resource.ts";
import { ILLUMOS_ABI } from "./layouts.ts";
import { ILLUMOS_LIBC, type IllumosSymbols } from "./symbols.ts";

/** This backend serves Solaris too. It reads its clock through libc. */
export function illumosBackend(
  { libc = lazyLibrary(ILLUMOS_LIBC) }: { libc?: LazyLibrary<IllumosSymbols> },
): Backend {
  const posix = { abi: ILLUMOS_ABI, libc };
  return {
    name: "illumos",
    limitIds: ILLUMOS_ABI.limitIds,
    calls: {
      timeSinceBoot: clockReader(posix, ILLUMOS_ABI.constants.CLOCK_MONOTONIC),
      diskUsage: (path) => diskUsage(posix, path),
      ...resourceCalls(posix),
    },
  };
}
