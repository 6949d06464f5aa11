import type { OptionalLibrary } from "../../ffi/library.ts";
import type { LibrarySpec, SymbolTable } from "../../ffi/symbols.ts";
import type { UptimeBackend } from "../../types/uptime.ts";
import { type Clock, fromUptime } from "../interface/uptime.ts";

const SYMBOLS = {
  GetTickCount64: { parameters: [], result: "u64", optional: true },
  // This count starts again from 0 after 49.7 days.
  GetTickCount: { parameters: [], result: "u32" },
} as const satisfies SymbolTable;

export const UPTIME_KERNEL32: LibrarySpec<typeof SYMBOLS> = {
  names: ["kernel32.dll"],
  symbols: SYMBOLS,
};

export function windowsUptime(
  kernel32: OptionalLibrary<typeof SYMBOLS>,
  now: Clock,
): UptimeBackend {
  return fromUptime(() => {
    const symbols = kernel32()?.symbols;
    return symbols && Number((symbols.GetTickCount64 ?? symbols.GetTickCount)()) / 1000;
  }, now);
}
