// illumos and Solaris 11, on x64.

import { i64, layout, u64 } from "../../ffi/struct.ts";
import { COMMON_ERRNOS, rusageLayout, TIMESPEC } from "../posix/layouts.ts";

export const ILLUMOS_ABI = {
  // The kernel does not keep ru_maxrss, so it reads 0.
  maxrssUnit: 1024,
  errnos: { ...COMMON_ERRNOS, EAGAIN: 11, ENAMETOOLONG: 78, EOVERFLOW: 79, ENOSYS: 89, ELOOP: 90 },
  limitIds: {
    RLIMIT_CPU: 0,
    RLIMIT_FSIZE: 1,
    RLIMIT_DATA: 2,
    RLIMIT_STACK: 3,
    RLIMIT_CORE: 4,
    RLIMIT_NOFILE: 5,
    RLIMIT_VMEM: 6,
    RLIMIT_AS: 6,
  },
  constants: {
    RLIM_INFINITY: 0xffff_ffff_ffff_fffdn,
    RUSAGE_SELF: 0,
    RUSAGE_CHILDREN: -1,
    RUSAGE_LWP: 1,
    PRIO_PROCESS: 0,
    _SC_PAGESIZE: 11,
    CLOCK_MONOTONIC: 4,
  },
  structs: {
    timespec: TIMESPEC,
    rlimit: layout("struct rlimit", 16, { soft: u64(0, "rlim_cur"), hard: u64(8, "rlim_max") }),
    rusage: rusageLayout(i64),
    passwd: layout("struct passwd", 64, { name: u64(0, "pw_name") }),
    statvfs: layout("struct statvfs", 136, {
      blockSize: u64(8, "f_frsize"),
      blocks: u64(16, "f_blocks"),
      free: u64(24, "f_bfree"),
      available: u64(32, "f_bavail"),
    }),
  },
} as const;
