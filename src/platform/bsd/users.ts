// Logins through getutxent(3), as macOS, FreeBSD and NetBSD have it.

import { readMemory } from "../../ffi/library.ts";
import { type Layout, Struct } from "../../ffi/struct.ts";
import type { Bound, SymbolTable } from "../../ffi/symbols.ts";
import type { UserSession } from "../../types/system.ts";

export const UTMPX_SYMBOLS = {
  setutxent: { parameters: [], result: "void" },
  getutxent: { parameters: [], result: "usize" },
  endutxent: { parameters: [], result: "void" },
} as const satisfies SymbolTable;

export interface UtmpxHost {
  readonly abi: {
    readonly constants: { readonly USER_PROCESS: number };
    readonly structs: {
      readonly utmpx: Layout<"type" | "user" | "line" | "host" | "pid" | "seconds" | "micros">;
    };
  };
  libc(): { symbols: Bound<typeof UTMPX_SYMBOLS> };
}

export function users({ abi: { constants, structs }, libc }: UtmpxHost): UserSession[] {
  const { setutxent, getutxent, endutxent } = libc().symbols;
  const sessions: UserSession[] = [];
  setutxent();
  try {
    for (let address = getutxent(); address !== 0n; address = getutxent()) {
      const entry = new Struct(structs.utmpx, readMemory(address, structs.utmpx.size));
      if (entry.number("type") !== constants.USER_PROCESS) continue;
      const name = entry.text("user");
      const started = new Date(entry.number("seconds") * 1000 + entry.number("micros") / 1000);
      if (name === "" || Number.isNaN(started.getTime())) continue;
      const pid = entry.number("pid");
      sessions.push({
        name,
        terminal: entry.text("line") || null,
        host: entry.text("host") || null,
        started,
        pid: pid > 0 ? pid : null,
      });
    }
  } finally {
    endutxent();
  }
  return sessions;
}
