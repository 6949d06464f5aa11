// Logins through getutxent(3), as macOS, FreeBSD and NetBSD have it.

import { readMemory } from "../../ffi/library.ts";
import { type Layout, Struct } from "../../ffi/struct.ts";
import type { Library, SymbolTable } from "../../ffi/symbols.ts";
import type { UserSession } from "../../types/system.ts";
import { Failure } from "../posix/errno.ts";
import type { PosixAbi } from "../posix/layouts.ts";

export const UTMPX_SYMBOLS = {
  setutxent: { parameters: [], result: "void" },
  getutxent: { parameters: [], result: "usize" },
  endutxent: { parameters: [], result: "void" },
} as const satisfies SymbolTable;

export interface UtmpxHost {
  readonly abi: PosixAbi & {
    readonly constants: { readonly USER_PROCESS: number };
    readonly structs: {
      readonly utmpx: Layout<"type" | "user" | "line" | "host" | "pid" | "seconds" | "micros">;
    };
  };
  libc(): Library<typeof UTMPX_SYMBOLS>;
}

/**
 * Gives the address of the next entry, or 0 at the end. getutxent also gives null when it cannot
 * open its file, which must not read as "no users" for a caller that is out of descriptors.
 */
function nextEntry({ abi, libc }: UtmpxHost): bigint {
  libc().clearErrno();
  const address = libc().symbols.getutxent();
  if (address !== 0n) return address;
  const failure = new Failure(abi, libc().errno(), "getutxent");
  if (failure.isExhaustion) throw failure.error();
  return address;
}

export function users(host: UtmpxHost): UserSession[] {
  const { constants, structs } = host.abi;
  const { setutxent, endutxent } = host.libc().symbols;
  const sessions: UserSession[] = [];
  setutxent();
  try {
    for (let address = nextEntry(host); address !== 0n; address = nextEntry(host)) {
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
