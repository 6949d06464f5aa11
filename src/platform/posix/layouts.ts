// The shape of a Unix platform's table, and the entries on which all of them agree.

import type { LazyLibrary } from "../../ffi/library.ts";
import { type Field, i64, type Layout, layout } from "../../ffi/struct.ts";
import type { ResourceUsage } from "../../types/resource.ts";
import type { LimitIds } from "../interface/limits.ts";
import type { AbiTable } from "../interface/abi.ts";
import type { PosixSymbols } from "./symbols.ts";

/** The numbers that every Unix inherited. A platform adds those of its own that it meets. */
export const COMMON_ERRNOS = {
  EPERM: 1,
  ENOENT: 2,
  ESRCH: 3,
  EINTR: 4,
  EIO: 5,
  ENXIO: 6,
  EBADF: 9,
  ECHILD: 10,
  ENOMEM: 12,
  EACCES: 13,
  EFAULT: 14,
  EBUSY: 16,
  ENODEV: 19,
  ENOTDIR: 20,
  EISDIR: 21,
  EINVAL: 22,
  ENFILE: 23,
  EMFILE: 24,
  ENOTTY: 25,
  ENOSPC: 28,
  ERANGE: 34,
} as const;

export const TIMESPEC: Layout<"seconds" | "nanoseconds"> = layout("struct timespec", 16, {
  seconds: i64(0, "tv_sec"),
  nanoseconds: i64(8, "tv_nsec"),
});

export type RusageLayout = Layout<keyof ResourceUsage | "utimeMicros" | "stimeMicros">;

/** `struct rusage` differs only in the width of `tv_usec`. */
export function rusageLayout(micros: (offset: number, member: string) => Field): RusageLayout {
  return layout("struct rusage", 144, {
    utime: i64(0, "ru_utime.tv_sec"),
    utimeMicros: micros(8, "ru_utime.tv_usec"),
    stime: i64(16, "ru_stime.tv_sec"),
    stimeMicros: micros(24, "ru_stime.tv_usec"),
    maxrss: i64(32, "ru_maxrss"),
    ixrss: i64(40, "ru_ixrss"),
    idrss: i64(48, "ru_idrss"),
    isrss: i64(56, "ru_isrss"),
    minflt: i64(64, "ru_minflt"),
    majflt: i64(72, "ru_majflt"),
    nswap: i64(80, "ru_nswap"),
    inblock: i64(88, "ru_inblock"),
    oublock: i64(96, "ru_oublock"),
    msgsnd: i64(104, "ru_msgsnd"),
    msgrcv: i64(112, "ru_msgrcv"),
    nsignals: i64(120, "ru_nsignals"),
    nvcsw: i64(128, "ru_nvcsw"),
    nivcsw: i64(136, "ru_nivcsw"),
  });
}

export interface PosixAbi extends AbiTable {
  readonly errnos: Readonly<Record<keyof typeof COMMON_ERRNOS, number>>;
  readonly limitIds: LimitIds;
  readonly constants: {
    readonly RLIM_INFINITY: bigint;
    readonly RUSAGE_SELF: number;
    readonly RUSAGE_CHILDREN: number;
    readonly RUSAGE_THREAD?: number;
    /** illumos's name for RUSAGE_THREAD. */
    readonly RUSAGE_LWP?: number;
    readonly PRIO_PROCESS: number;
    readonly _SC_PAGESIZE: number;
  };
  readonly structs: {
    readonly timespec: typeof TIMESPEC;
    readonly rlimit: Layout<"soft" | "hard">;
    readonly rusage: RusageLayout;
    readonly passwd: Layout<"name">;
    /** What the symbol `statvfs` fills; macOS binds `statfs` under that key. */
    readonly statvfs: Layout<"blockSize" | "blocks" | "free" | "available">;
  };
  /** Bytes in one unit of `ru_maxrss`. */
  readonly maxrssUnit: number;
}

/** What the shared calls are given. */
export interface Posix {
  readonly abi: PosixAbi;
  readonly libc: LazyLibrary<PosixSymbols>;
}
