import type { LibrarySpec, SymbolTable } from "../../ffi/symbols.ts";
import { POSIX_SYMBOLS } from "../posix/symbols.ts";
import { INTERFACE_SYMBOLS } from "./interfaces.ts";
import { KQUEUE_SYMBOLS } from "./kqueue.ts";
import { LOAD_SYMBOLS } from "./load.ts";
import { SYSCTL_SYMBOLS } from "./sysctl.ts";
import { UTMPX_SYMBOLS } from "./users.ts";

/** What FreeBSD, OpenBSD and NetBSD all have, beyond POSIX_SYMBOLS, sysctl and kqueue. */
export const BSD_SYMBOLS = {
  ...INTERFACE_SYMBOLS,
  ...LOAD_SYMBOLS,
  // table, its size, MNT_NOWAIT
  getfsstat: { parameters: ["buffer", "usize", "i32"], result: "i32" },
  socket: { parameters: ["i32", "i32", "i32"], result: "i32" },
  // It is variadic, which on these systems passes its arguments as any other call does.
  ioctl: { parameters: ["i32", "u64", "buffer"], result: "i32" },
} as const satisfies SymbolTable;

const FREEBSD_SYMBOLS = {
  ...POSIX_SYMBOLS,
  ...SYSCTL_SYMBOLS,
  ...KQUEUE_SYMBOLS,
  ...BSD_SYMBOLS,
  ...UTMPX_SYMBOLS,
  // name, int *mib, size_t *count
  sysctlnametomib: { parameters: ["buffer", "buffer", "buffer"], result: "i32" },
  // dev_t, mode_t, name, its capacity
  devname_r: { parameters: ["u64", "u16", "buffer", "i32"], result: "void" },
} as const satisfies SymbolTable;

export type FreebsdSymbols = typeof FREEBSD_SYMBOLS;

/** dlsym gives each symbol's default version, which is the one that the headers describe. */
export const FREEBSD_LIBC: LibrarySpec<FreebsdSymbols> = {
  names: ["libc.so.7"],
  errnoSymbol: "__error",
  symbols: FREEBSD_SYMBOLS,
};

const OPENBSD_SYMBOLS = {
  ...POSIX_SYMBOLS,
  ...KQUEUE_SYMBOLS,
  ...BSD_SYMBOLS,
  sysctl: SYSCTL_SYMBOLS.sysctl,
  open: { parameters: ["buffer", "i32"], result: "i32" },
  read: { parameters: ["i32", "buffer", "usize"], result: "isize" },
  access: { parameters: ["buffer", "i32"], result: "i32" },
  // dev_t, mode_t. There is no devname_r, so the result is copied out with strlcpy.
  devname: { parameters: ["i32", "u32"], result: "usize" },
  strlcpy: { parameters: ["buffer", "usize", "usize"], result: "void" },
} as const satisfies SymbolTable;

export type OpenbsdSymbols = typeof OPENBSD_SYMBOLS;

/** The file's version changes with each release. Given no version, ld.so finds the loaded one. */
export const OPENBSD_LIBC: LibrarySpec<OpenbsdSymbols> = {
  names: ["libc.so"],
  errnoSymbol: "__errno",
  symbols: OPENBSD_SYMBOLS,
};

const NETBSD_KEVENT = {
  name: "__kevent50",
  parameters: ["i32", "buffer", "usize", "buffer", "usize", "buffer"],
  result: "i32",
} as const;

// The headers rename these calls (__RENAME). The plain names serve old programs, and fill older
// structs.
const NETBSD_SYMBOLS = {
  ...POSIX_SYMBOLS,
  ...SYSCTL_SYMBOLS,
  ...BSD_SYMBOLS,
  ...UTMPX_SYMBOLS,
  getutxent: { ...UTMPX_SYMBOLS.getutxent, name: "__getutxent50" },
  getfsstat: { ...BSD_SYMBOLS.getfsstat, name: "__getvfsstat90" },
  socket: { ...BSD_SYMBOLS.socket, name: "__socket30" },
  getrusage: { ...POSIX_SYMBOLS.getrusage, name: "__getrusage50" },
  statvfs: { ...POSIX_SYMBOLS.statvfs, name: "__statvfs90" },
  clock_gettime: { ...POSIX_SYMBOLS.clock_gettime, name: "__clock_gettime50" },
  getpwuid_r: { ...POSIX_SYMBOLS.getpwuid_r, name: "__getpwuid_r50" },
  kqueue: KQUEUE_SYMBOLS.kqueue,
  kevent: NETBSD_KEVENT,
  keventWait: { ...NETBSD_KEVENT, nonblocking: true },
  // dev_t, mode_t, name, its capacity
  devname_r: { parameters: ["u64", "u32", "buffer", "usize"], result: "void" },
} as const satisfies SymbolTable;

export type NetbsdSymbols = typeof NETBSD_SYMBOLS;

export const NETBSD_LIBC: LibrarySpec<NetbsdSymbols> = {
  names: ["libc.so.12"],
  errnoSymbol: "__errno",
  symbols: NETBSD_SYMBOLS,
};
