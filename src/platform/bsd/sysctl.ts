// sysctl(3), as macOS and the BSDs have it.

import { Unsupported } from "../../errors.ts";
import { addressOf, allocate, type LazyLibrary } from "../../ffi/library.ts";
import { type Layout, Struct, WIDTHS } from "../../ffi/struct.ts";
import type { SymbolTable } from "../../ffi/symbols.ts";
import { encodeCString } from "../../ffi/text.ts";
import { type Attempt, errnoError } from "../posix/errno.ts";
import type { PosixAbi } from "../posix/layouts.ts";

export const SYSCTL_SYMBOLS = {
  // int *mib, count, old, size_t *oldlen, new, newlen
  sysctl: { parameters: ["buffer", "u32", "buffer", "buffer", "buffer", "usize"], result: "i32" },
  // name, old, size_t *oldlen, new, newlen. OpenBSD lacks it.
  sysctlbyname: { parameters: ["buffer", "buffer", "buffer", "buffer", "usize"], result: "i32" },
} as const satisfies SymbolTable;

type Symbols = ReturnType<LazyLibrary<typeof SYSCTL_SYMBOLS>>["symbols"];

export interface SysctlHost {
  readonly abi: PosixAbi;
  libc(): { symbols: Pick<Symbols, "sysctl"> & Partial<Symbols>; errno(): number };
}

/** A numeric MIB, or a dotted name. */
export type SysctlName = readonly number[] | string;

/** CTL_MAXNAME is 24 on FreeBSD and 12 elsewhere. */
const LONGEST_MIB = 24;
/** The room to spare doubles each time, so only a broken kernel uses these up. */
const ATTEMPTS = 10;
const SPARE_BYTES = 4096;
/** No record in a list of files is longer than this. */
const LONGEST_RECORD = 2048;

function label(name: SysctlName): string {
  return `sysctl ${typeof name === "string" ? name : name.join(".")}`;
}

/** The bytes that a record needs to hold every field of the layout. */
export function bytesNeeded({ fields }: Layout): number {
  return Math.max(...Object.values(fields).map((f) => f.offset + f.count * WIDTHS[f.type]));
}

export function unknownRecord(what: string, size: number): Unsupported {
  return new Unsupported(what, `on this kernel, which gives it an unknown size (${size} bytes)`);
}

export class Sysctl {
  readonly #host: SysctlHost;
  readonly #mibBytes = allocate(4 * LONGEST_MIB);
  readonly #mib = new Int32Array(this.#mibBytes.buffer);
  readonly #lengthBytes = allocate(8);
  readonly #length = new Uint32Array(this.#lengthBytes.buffer);
  #scratch = allocate(0);

  constructor(host: SysctlHost) {
    this.#host = host;
  }

  #call(name: SysctlName, old: Uint8Array | null, fresh: Uint8Array | null): number {
    const libc = this.#host.libc();
    const { sysctl, sysctlbyname } = libc.symbols;
    const length = fresh ? null : this.#lengthBytes;
    const freshLength = fresh ? BigInt(fresh.length) : 0n;
    this.#length[0] = old?.length ?? 0;
    this.#length[1] = 0;
    let result: number;
    if (typeof name === "string") {
      if (!sysctlbyname) throw new Unsupported(label(name));
      result = sysctlbyname(encodeCString(name), old, length, fresh, freshLength);
    } else {
      this.#mib.set(name);
      result = sysctl(this.#mibBytes, name.length, old, length, fresh, freshLength);
    }
    return result < 0 ? -libc.errno() : this.#length[0];
  }

  /** The error for a negative result. */
  error(name: SysctlName, result: number, attempt?: Attempt): Error {
    return errnoError(this.#host.abi, -result, label(name), attempt);
  }

  /** Reads into `buffer` with one call. Gives the length of the reply, or minus errno. */
  into(name: SysctlName, buffer: Uint8Array): number {
    return this.#call(name, buffer, null);
  }

  /** Gives 0, or minus errno. */
  write(name: SysctlName, value: Uint8Array): number {
    return this.#call(name, null, value);
  }

  /**
   * Gives a reply of any length, or minus errno. One that grows after it was sized is read again.
   * `trim` is for a reply with pointers into itself, and is told where the kernel wrote it.
   */
  tryRead(
    name: SysctlName,
    trim?: (reply: Uint8Array, address: bigint) => Uint8Array,
  ): Uint8Array | number {
    const tooSmall = -this.#host.abi.errnos.ENOMEM;
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const size = this.#call(name, null, null);
      if (size < 0) return size;
      const room = size + ((size >> 3) + SPARE_BYTES) * 2 ** attempt;
      // The buffer is kept, since sizing the arguments of a process gives ARG_MAX whatever their
      // length (sysctl_proc_args in OpenBSD's kern_sysctl.c).
      if (this.#scratch.length < room) this.#scratch = allocate(room);
      const length = this.#call(name, this.#scratch.subarray(0, room), null);
      if (length < 0 && length !== tooSmall) return length;
      // FreeBSD's list of files stops at the last record that fits, without an error
      // (kern_descrip.c), so a reply that nearly fills its room may have been cut.
      if (length < 0 || room - length < LONGEST_RECORD) continue;
      const reply = this.#scratch.slice(0, length);
      return trim ? trim(reply, addressOf(this.#scratch)) : reply;
    }
    return tooSmall;
  }

  read(name: SysctlName, attempt?: Attempt): Uint8Array {
    const reply = this.tryRead(name);
    if (typeof reply === "number") throw this.error(name, reply, attempt);
    return reply;
  }

  /** An unsigned value of 2, 4 or 8 bytes; null if this kernel does not have it. */
  optionalNumber(name: SysctlName): number | null {
    const cell = allocate(64);
    const length = this.into(name, cell);
    if (length === -this.#host.abi.errnos.ENOENT) return null;
    if (length < 0) throw this.error(name, length);
    if (length !== 2 && length !== 4 && length !== 8) throw unknownRecord(label(name), length);
    return Number(new DataView(cell.buffer).getBigUint64(0, true));
  }

  number(name: SysctlName): number {
    const value = this.optionalNumber(name);
    if (value === null) throw new Unsupported(label(name), "on this kernel");
    return value;
  }

  /** A record that has one size in every release. */
  exact<Key extends string>(name: SysctlName, layout: Layout<Key>): Struct<Key> {
    return this.#record(name, layout, (length) => length === layout.size);
  }

  /** A record that grows at its end between releases: any length will do that holds our fields. */
  growing<Key extends string>(name: SysctlName, layout: Layout<Key>): Struct<Key> {
    return this.#record(name, layout, (length) => length >= bytesNeeded(layout));
  }

  #record<Key extends string>(
    name: SysctlName,
    layout: Layout<Key>,
    isKnown: (length: number) => boolean,
  ): Struct<Key> {
    const memory = allocate(layout.size + SPARE_BYTES);
    const length = this.into(name, memory);
    if (length < 0) throw this.error(name, length);
    if (!isKnown(length)) throw unknownRecord(layout.cType, length);
    return new Struct(layout, memory);
  }
}
