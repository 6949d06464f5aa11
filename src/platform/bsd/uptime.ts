// The BSDs and macOS: kern.boottime, asked for by number, because OpenBSD has no sysctlbyname.

import type { OptionalLibrary } from "../../ffi/library.ts";
import { type Field, i32, i64, type Layout, layout, Struct } from "../../ffi/struct.ts";
import type { LibrarySpec, SymbolTable } from "../../ffi/symbols.ts";
import type { UptimeBackend } from "../../types/uptime.ts";
import type { AbiTable } from "../interface/abi.ts";
import { type Clock, fromBootTime } from "../interface/uptime.ts";

const SYMBOLS = {
  // name, its length, old value, size_t *its size, new value, its size
  sysctl: { parameters: ["buffer", "u32", "buffer", "buffer", "buffer", "usize"], result: "i32" },
} as const satisfies SymbolTable;

type Instant = Layout<"seconds" | "fraction">;

export interface BsdUptimeAbi extends AbiTable {
  readonly libc: LibrarySpec<typeof SYMBOLS>;
  readonly constants: { readonly CTL_KERN: number; readonly KERN_BOOTTIME: number };
  readonly structs: { readonly boottime: Instant };
}

function instant(cType: string, fraction: Field): Instant {
  return layout(cType, 16, { seconds: i64(0, "tv_sec"), fraction });
}

const TIMEVAL = instant("struct timeval", i64(8, "tv_usec"));
const TIMESPEC = instant("struct timespec", i64(8, "tv_nsec"));

function table(name: string, boottime: Instant, KERN_BOOTTIME = 21): BsdUptimeAbi {
  return {
    libc: { names: [name], symbols: SYMBOLS },
    constants: { CTL_KERN: 1, KERN_BOOTTIME },
    structs: { boottime },
  };
}

/** x64 and arm64. */
export const BSD_UPTIME_ABI: Readonly<Record<string, BsdUptimeAbi | undefined>> = {
  darwin: table("/usr/lib/libSystem.B.dylib", instant("struct timeval", i32(8, "tv_usec"))),
  freebsd: table("libc.so.7", TIMEVAL),
  openbsd: table("libc.so", TIMEVAL),
  netbsd: table("libc.so.12", TIMESPEC, 83),
  dragonfly: table("libc.so.8", TIMESPEC),
};

export function bsdUptime(
  abi: BsdUptimeAbi | undefined,
  libc: OptionalLibrary<typeof SYMBOLS>,
  now: Clock,
): UptimeBackend {
  // The boot time is never cached, since the kernel moves it when the clock is set.
  return fromBootTime(() => {
    if (!abi) return null;
    const { constants: { CTL_KERN, KERN_BOOTTIME }, structs: { boottime } } = abi;
    const name = new Uint8Array(Int32Array.of(CTL_KERN, KERN_BOOTTIME).buffer);
    const size = BigUint64Array.of(BigInt(boottime.size));
    const boot = new Struct(boottime);
    const result = libc()?.symbols.sysctl(
      name,
      2,
      boot.bytes,
      new Uint8Array(size.buffer),
      null,
      0n,
    );
    if (result !== 0 || Number(size[0]) !== boottime.size) return null;
    return boot.number("seconds") + boot.number("fraction") / (boottime === TIMESPEC ? 1e9 : 1e6);
  }, now);
}
