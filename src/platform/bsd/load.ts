// The load average, as macOS and the BSDs have it.

import type { Bound, SymbolTable } from "../../ffi/symbols.ts";
import { errnoError } from "../posix/errno.ts";
import type { PosixAbi } from "../posix/layouts.ts";

export const LOAD_SYMBOLS = {
  // double *averages, their count
  getloadavg: { parameters: ["buffer", "i32"], result: "i32" },
} as const satisfies SymbolTable;

export interface LoadHost {
  readonly abi: PosixAbi;
  libc(): { symbols: Bound<typeof LOAD_SYMBOLS>; errno(): number };
}

export function loadAverage({ abi, libc }: LoadHost): [number, number, number] {
  const averages = new Float64Array(new ArrayBuffer(3 * 8));
  if (libc().symbols.getloadavg(new Uint8Array(averages.buffer), averages.length) < 0) {
    throw errnoError(abi, libc().errno(), "getloadavg");
  }
  return [averages[0], averages[1], averages[2]];
}
