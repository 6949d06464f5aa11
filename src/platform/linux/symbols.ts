import type { LibrarySpec, SymbolTable } from "../../ffi/symbols.ts";
import { POSIX_SYMBOLS } from "../posix/symbols.ts";

// Linux passes variadic arguments like fixed ones, so `openat`, `ioctl` and `syscall` bind as below.
// Calls that older glibc or musl do not wrap go through `syscall`, with their number first.
// A byte count is bound as "i32", which avoids a bigint: Linux moves under 2 GiB at once (read(2)).
const LINUX_SYMBOLS = {
  ...POSIX_SYMBOLS,
  openat: { parameters: ["i32", "buffer", "i32"], result: "i32" },
  read: { parameters: ["i32", "buffer", "usize"], result: "i32" },
  // fd, bytes, size, offset
  pread: { parameters: ["i32", "buffer", "usize", "i64"], result: "i32" },
  write: { parameters: ["i32", "buffer", "usize"], result: "i32" },
  readlinkat: { parameters: ["i32", "buffer", "buffer", "usize"], result: "i32" },
  ioctl: { parameters: ["i32", "u64", "buffer"], result: "i32" },
  sysinfo: { parameters: ["buffer"], result: "i32" },
  // fd, entries, size
  getdents64: { name: "syscall", parameters: ["i64", "i64", "buffer", "usize"], result: "i32" },
  // dirfd, path, flags, mask, struct statx *
  statx: {
    name: "syscall",
    parameters: ["i64", "i64", "buffer", "i64", "u64", "buffer"],
    result: "i32",
  },
  // dirfd, path, struct stat *, flags
  fstatat: {
    name: "syscall",
    parameters: ["i64", "i64", "buffer", "buffer", "i64"],
    result: "i32",
  },

  // family, type, protocol
  socket: { parameters: ["i32", "i32", "i32"], result: "i32" },
  // family, type, protocol, int[2]
  socketpair: { parameters: ["i32", "i32", "i32", "buffer"], result: "i32" },
  // fd, command, integer argument
  fcntl: { parameters: ["i32", "i32", "i32"], result: "i32" },
  // fd, bytes, size, flags
  recv: { parameters: ["i32", "buffer", "usize", "i32"], result: "i32" },

  geteuid: { parameters: [], result: "u32" },
  // pid, resource, new, old
  prlimit: { parameters: ["i32", "i32", "buffer", "buffer"], result: "i32" },
  getsid: { parameters: ["i32"], result: "i32" },
  // pid, size, mask
  sched_getaffinity: { parameters: ["i32", "usize", "buffer"], result: "i32" },
  sched_setaffinity: { parameters: ["i32", "usize", "buffer"], result: "i32" },

  // which, who
  ioprio_get: { name: "syscall", parameters: ["i64", "i64", "i64"], result: "i32" },
  // which, who, priority
  ioprio_set: { name: "syscall", parameters: ["i64", "i64", "i64", "i64"], result: "i32" },

  // options, FILE *
  malloc_info: { parameters: ["i32", "usize"], result: "i32", optional: true },
  malloc_trim: { parameters: ["usize"], result: "i32", optional: true },
  // char **, size_t *
  open_memstream: { parameters: ["buffer", "buffer"], result: "usize" },
  fclose: { parameters: ["usize"], result: "i32" },
  free: { parameters: ["usize"], result: "void" },

  // pid, flags
  pidfd_open: { name: "syscall", parameters: ["i64", "i64", "u64"], result: "i32" },
  // pidfd, signal, siginfo_t *, flags
  pidfd_send_signal: {
    name: "syscall",
    parameters: ["i64", "i64", "i64", "buffer", "u64"],
    result: "i32",
  },
  // idtype, id, siginfo_t *, options
  waitid: { parameters: ["i32", "u32", "buffer", "i32"], result: "i32" },
  eventfd: { parameters: ["u32", "i32"], result: "i32" },
  epoll_create1: { parameters: ["i32"], result: "i32" },
  // epoll, operation, fd, struct epoll_event *
  epoll_ctl: { parameters: ["i32", "i32", "i32", "buffer"], result: "i32" },
  // epoll, events, capacity, milliseconds
  epoll_wait: { parameters: ["i32", "buffer", "i32", "i32"], result: "i32", nonblocking: true },
  epoll_wait_now: {
    name: "epoll_wait",
    parameters: ["i32", "buffer", "i32", "i32"],
    result: "i32",
  },
} as const satisfies SymbolTable;

export type LinuxSymbols = typeof LINUX_SYMBOLS;

/** musl's loader answers to glibc's name with itself. */
export const LINUX_LIBC: LibrarySpec<LinuxSymbols> = {
  names: ["libc.so.6"],
  errnoSymbol: "__errno_location",
  symbols: LINUX_SYMBOLS,
};
