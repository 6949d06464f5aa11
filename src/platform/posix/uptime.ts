// The BOOT_TIME record of utmpx. POSIX fixes neither the record's layout nor that constant.

import type { OptionalLibrary } from "../../ffi/library.ts";
import { readMemory } from "../../ffi/library.ts";
import { i16, i32, i64, type Layout, layout, Struct, u32 } from "../../ffi/struct.ts";
import type { LibrarySpec } from "../../ffi/symbols.ts";
import type { UptimeBackend } from "../../types/uptime.ts";
import type { AbiTable } from "../interface/abi.ts";
import { type Clock, fromBootTime } from "../interface/uptime.ts";

type Symbols = {
  setutxent: { parameters: []; result: "void" };
  getutxent: { name: string; parameters: []; result: "usize" };
  endutxent: { parameters: []; result: "void" };
};

export interface UtmpxAbi extends AbiTable {
  readonly libc: LibrarySpec<Symbols>;
  readonly constants: { readonly BOOT_TIME: number };
  readonly structs: { readonly utmpx: Layout<"type" | "seconds" | "micros"> };
}

interface Facts {
  size: number;
  /** The offsets of `ut_type` and `ut_tv`. */
  type: number;
  time: number;
  seconds?: typeof i64;
  micros?: typeof i64;
  BOOT_TIME?: number;
  getutxent?: string;
}

function table(library: string, facts: Facts): UtmpxAbi {
  const { size, type, time, seconds = i64, micros = i64, BOOT_TIME = 2 } = facts;
  const symbols: Symbols = {
    setutxent: { parameters: [], result: "void" },
    getutxent: { name: facts.getutxent ?? "getutxent", parameters: [], result: "usize" },
    endutxent: { parameters: [], result: "void" },
  };
  const utmpx = layout("struct utmpx", size, {
    type: i16(type, "ut_type"),
    seconds: seconds(time, "ut_tv.tv_sec"),
    micros: micros(time + (seconds === i64 ? 8 : 4), "ut_tv.tv_usec"),
  });
  return { libc: { names: [library], symbols }, constants: { BOOT_TIME }, structs: { utmpx } };
}

/** For x64 or arm64. Linux's is glibc's: musl keeps no records. OpenBSD has no utmpx. */
export function utmpxAbi(os: string, arch: string): UtmpxAbi | undefined {
  switch (os) {
    case "linux":
      return arch === "x64"
        ? table("libc.so.6", { size: 384, type: 0, time: 340, seconds: u32, micros: i32 })
        : table("libc.so.6", { size: 400, type: 0, time: 344 });
    case "darwin":
      return table("/usr/lib/libSystem.B.dylib", { size: 640, type: 296, time: 304, micros: i32 });
    case "freebsd":
      return table("libc.so.7", { size: 280, type: 0, time: 8, BOOT_TIME: 1 });
    case "netbsd": {
      const getutxent = "__getutxent50";
      return table("libc.so.12", { size: 520, type: 326, time: 464, micros: i32, getutxent });
    }
    case "sunos":
      return table("libc.so.1", { size: 384, type: 72, time: 80 });
  }
}

export function posixUptime(
  abi: UtmpxAbi | undefined,
  libc: OptionalLibrary<Symbols>,
  now: Clock,
): UptimeBackend {
  return fromBootTime(() => {
    const symbols = libc()?.symbols;
    if (!abi || !symbols) return null;
    const { utmpx } = abi.structs;
    let boot: number | null = null;
    symbols.setutxent();
    // A database that outlived a reboot holds several; the last is this boot's.
    for (let address = symbols.getutxent(); address !== 0n; address = symbols.getutxent()) {
      const record = new Struct(utmpx, readMemory(address, utmpx.size));
      if (record.number("type") !== abi.constants.BOOT_TIME) continue;
      boot = record.number("seconds") + record.number("micros") / 1e6;
    }
    symbols.endutxent();
    return boot;
  }, now);
}
