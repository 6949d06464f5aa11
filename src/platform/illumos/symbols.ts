import type { LibrarySpec, SymbolTable } from "../../ffi/symbols.ts";
import { POSIX_SYMBOLS } from "../posix/symbols.ts";

const ILLUMOS_SYMBOLS = {
  ...POSIX_SYMBOLS,
  // The plain name is the function of a POSIX draft, which takes other parameters.
  getpwuid_r: { ...POSIX_SYMBOLS.getpwuid_r, name: "__posix_getpwuid_r" },
} as const satisfies SymbolTable;

export type IllumosSymbols = typeof ILLUMOS_SYMBOLS;

export const ILLUMOS_LIBC: LibrarySpec<IllumosSymbols> = {
  names: ["libc.so.1"],
  errnoSymbol: "___errno",
  symbols: ILLUMOS_SYMBOLS,
};
