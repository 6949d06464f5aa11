// DragonFly 5.8 and later. Earlier releases do not export __errno_location.

import { type LazyLibrary, lazyLibrary } from "../../ffi/library.ts";
import { i64, layout, u64 } from "../../ffi/struct.ts";
import type { LibrarySpec, SymbolTable } from "../../ffi/symbols.ts";
import type { Backend } from "../interface/backend.ts";
import { clockReader } from "../posix/clock.ts";
import { diskUsage } from "../posix/disk.ts";
import { rusageLayout } from "../posix/layouts.ts";
import { resourceCalls } from "../posix/resource.ts";
import { POSIX_SYMBOLS } from "../posix/symbols.ts";
import { BSD_CONSTANTS, BSD_ERRNOS, BSD_LIMIT_IDS, BSD_STRUCTS } from "./layouts.ts";

const DRAGONFLY_SYMBOLS = {
  ...POSIX_SYMBOLS,
  // Its clockid_t is a long.
  clock_gettime: { parameters: ["u64", "buffer"], result: "i32" },
} as const satisfies SymbolTable;

type DragonflySymbols = typeof DRAGONFLY_SYMBOLS;

export const DRAGONFLY_LIBC: LibrarySpec<DragonflySymbols> = {
  names: ["libc.so.8"],
  errnoSymbol: "__errno_location",
  symbols: DRAGONFLY_SYMBOLS,
};

export const DRAGONFLY_ABI = {
  maxrssUnit: 1024,
  errnos: BSD_ERRNOS,
  limitIds: { ...BSD_LIMIT_IDS, RLIMIT_SBSIZE: 9, RLIMIT_VMEM: 10, RLIMIT_AS: 10 },
  constants: { ...BSD_CONSTANTS, _SC_PAGESIZE: 47, CLOCK_MONOTONIC: 4 },
  structs: {
    ...BSD_STRUCTS,
    rusage: rusageLayout(i64),
    passwd: layout("struct passwd", 80, { name: u64(0, "pw_name") }),
    statvfs: layout("struct statvfs", 160, {
      blockSize: u64(8, "f_frsize"),
      blocks: u64(16, "f_blocks"),
      free: u64(24, "f_bfree"),
      available: u64(32, "f_bavail"),
    }),
  },
} as const;

export function dragonflyBackend(
  libc: LazyLibrary<DragonflySymbols> = lazyLibrary(DRAGONFLY_LIBC),
): Backend {
  const posix = { abi: DRAGONFLY_ABI, libc };
  return {
    name: "DragonFly",
    limitIds: DRAGONFLY_ABI.limitIds,
    calls: {
      timeSinceBoot: clockReader(posix, DRAGONFLY_ABI.constants.CLOCK_MONOTONIC),
      diskUsage: (path) => diskUsage(posix, path),
      ...resourceCalls(posix),
    },
  };
}
