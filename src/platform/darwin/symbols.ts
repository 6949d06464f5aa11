import type { LibrarySpec, SymbolTable } from "../../ffi/symbols.ts";
import { INTERFACE_SYMBOLS } from "../bsd/interfaces.ts";
import { KQUEUE_SYMBOLS } from "../bsd/kqueue.ts";
import { LOAD_SYMBOLS } from "../bsd/load.ts";
import { SYSCTL_SYMBOLS } from "../bsd/sysctl.ts";
import { UTMPX_SYMBOLS } from "../bsd/users.ts";
import { POSIX_SYMBOLS } from "../posix/symbols.ts";
import type { Arch } from "../interface/abi.ts";

// Nothing here may be variadic: Apple silicon passes such arguments on the stack.
const SYMBOLS = {
  ...POSIX_SYMBOLS,
  ...SYSCTL_SYMBOLS,
  ...KQUEUE_SYMBOLS,
  ...INTERFACE_SYMBOLS,
  ...LOAD_SYMBOLS,
  ...UTMPX_SYMBOLS,
  getsid: { parameters: ["i32"], result: "i32" },
  // device, type, name, size
  devname_r: { parameters: ["i32", "u16", "buffer", "i32"], result: "usize" },

  // records, bytes, flags
  getfsstat: { parameters: ["buffer", "i32", "i32"], result: "i32" },
  // path, struct attrlist *, reply, bytes, options
  getattrlist: { parameters: ["buffer", "buffer", "buffer", "usize", "u32"], result: "i32" },

  // domain, type, protocol
  socket: { parameters: ["i32", "i32", "i32"], result: "i32" },
  // The system call behind the variadic ioctl (libsyscall/wrappers/ioctl.c): fd, request, argument
  __ioctl: { parameters: ["i32", "u64", "buffer"], result: "i32", optional: true },

  // zone, malloc_statistics_t *
  malloc_zone_statistics: { parameters: ["usize", "buffer"], result: "void" },
  // zone, goal in bytes
  malloc_zone_pressure_relief: { parameters: ["usize", "usize"], result: "void" },

  // These three give a byte count, and 0 for a failure.
  // pid, flavor, argument, reply, bytes
  proc_pidinfo: { parameters: ["i32", "i32", "u64", "buffer", "i32"], result: "i32" },
  // pid, fd, flavor, reply, bytes
  proc_pidfdinfo: { parameters: ["i32", "i32", "i32", "buffer", "i32"], result: "i32" },
  proc_pidpath: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  // pid, flavor, reply
  proc_pid_rusage: { parameters: ["i32", "i32", "buffer"], result: "i32" },

  mach_host_self: { parameters: [], result: "u32" },
  // In C, mach_task_self() is a macro for a variable that this call filled.
  task_self_trap: { parameters: [], result: "u32" },
  // host, vm_size_t *
  host_page_size: { parameters: ["u32", "buffer"], result: "i32" },
  // host, flavor, reply, its count of ints
  host_statistics64: { parameters: ["u32", "i32", "buffer", "buffer"], result: "i32" },
  // host, flavor, count of CPUs, address of the reply, its count of ints
  host_processor_info: { parameters: ["u32", "i32", "buffer", "buffer", "buffer"], result: "i32" },
  // own task, pid, mach_port_name_t *
  task_name_for_pid: { parameters: ["u32", "i32", "buffer"], result: "i32" },
  // task, flavor, reply, its count of ints
  task_info: { parameters: ["u32", "u32", "buffer", "buffer"], result: "i32" },
  // task, port
  mach_port_deallocate: { parameters: ["u32", "u32"], result: "i32" },
  // task, address, bytes
  vm_deallocate: { parameters: ["u32", "usize", "usize"], result: "i32" },
} as const satisfies SymbolTable;

export type DarwinSymbols = typeof SYMBOLS;

function libSystem(inodeSuffix: string): LibrarySpec<DarwinSymbols> {
  const renamed = {
    // statvfs itself has 32-bit block counts.
    statvfs: { ...SYMBOLS.statvfs, name: `statfs${inodeSuffix}` },
    getfsstat: { ...SYMBOLS.getfsstat, name: `getfsstat${inodeSuffix}` },
  };
  return {
    // A bare name would be looked for in the working directory too.
    names: ["/usr/lib/libSystem.B.dylib"],
    errnoSymbol: "__error",
    symbols: { ...SYMBOLS, ...renamed },
  };
}

/** On Intel the plain names fill an older `struct statfs`. */
export const LIBSYSTEM: Readonly<Record<Arch, LibrarySpec<DarwinSymbols>>> = {
  x64: libSystem("$INODE64"),
  arm64: libSystem(""),
};
