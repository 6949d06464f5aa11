// Dates formatted by the C library, as date(1) prints them. No JavaScript API has its "%c %Z".

import { optionalLibrary } from "../../ffi/library.ts";
import { allocate } from "../../ffi/library.ts";
import { arch, os } from "../../runtime/host.ts";
import type { LibrarySpec, SymbolTable } from "../../ffi/symbols.ts";
import { encodeCString } from "../../ffi/text.ts";
import type { AbiTable } from "../interface/abi.ts";

const SYMBOLS = {
  setlocale: { parameters: ["i32", "buffer"], result: "usize" },
  tzset: { parameters: [], result: "void" },
  // time_t *, struct tm *
  localtime_r: { parameters: ["buffer", "buffer"], result: "usize" },
  // text, its size, format, struct tm *
  strftime: { parameters: ["buffer", "usize", "buffer", "buffer"], result: "usize" },
} as const satisfies SymbolTable;

const NETBSD_SYMBOLS = {
  setlocale: { ...SYMBOLS.setlocale, name: "__setlocale50" },
  tzset: { ...SYMBOLS.tzset, name: "__tzset50" },
  localtime_r: { ...SYMBOLS.localtime_r, name: "__localtime_r50" },
  strftime: SYMBOLS.strftime,
};

export interface StrftimeAbi extends AbiTable {
  readonly libc: LibrarySpec<typeof SYMBOLS>;
  readonly constants: { readonly LC_ALL: number };
}

function table(name: string, LC_ALL: number, symbols: typeof SYMBOLS = SYMBOLS): StrftimeAbi {
  return { libc: { names: [name], symbols }, constants: { LC_ALL }, structs: {} };
}

/** x64 and arm64, where `time_t` has 64 bits. */
export const STRFTIME_ABI: Readonly<Record<string, StrftimeAbi | undefined>> = {
  linux: table("libc.so.6", 6),
  android: table("libc.so", 6),
  darwin: table("/usr/lib/libSystem.B.dylib", 0),
  freebsd: table("libc.so.7", 0),
  openbsd: table("libc.so", 0),
  netbsd: table("libc.so.12", 0, NETBSD_SYMBOLS),
  dragonfly: table("libc.so.8", 0),
  sunos: table("libc.so.1", 6),
};

/** Room for any system's `struct tm`, which is only passed along, and for any locale's date. */
const ROOM = 512;

const abi = arch === "x64" || arch === "arm64" ? STRFTIME_ABI[os] : undefined;
const libc = optionalLibrary(abi?.libc);

/**
 * A date in the environment's locale, time zone and character encoding; null without FFI.
 * It leaves the whole process in that locale, so it is for the command and not for the library.
 */
export function strftime(format: string, date: Date): Uint8Array | null {
  const symbols = libc()?.symbols;
  if (!abi || !symbols) return null;
  symbols.setlocale(abi.constants.LC_ALL, encodeCString(""));
  symbols.tzset();
  const time = BigInt64Array.of(BigInt(Math.floor(date.getTime() / 1000)));
  const fields = allocate(ROOM);
  if (symbols.localtime_r(new Uint8Array(time.buffer), fields) === 0n) return null;
  const text = allocate(ROOM);
  return text.subarray(0, Number(symbols.strftime(text, ROOM, encodeCString(format), fields)));
}
