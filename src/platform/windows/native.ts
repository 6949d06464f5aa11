// ntdll's conventions: handles that come back through a pointer, and replies of unknown size.

import { addressOf, allocate } from "../../ffi/library.ts";
import { type Layout, Struct } from "../../ffi/struct.ts";
import { C } from "./constants.ts";
import type { Windows } from "./context.ts";
import { STRUCTS } from "./layouts.ts";
import { check, failed, statusError } from "./status.ts";
import { decodeWide, encodeWideString } from "./wide.ts";

export type Handle = bigint;

export const CURRENT_PROCESS: Handle = 2n ** 64n - 1n;
export const CURRENT_THREAD: Handle = 2n ** 64n - 2n;

/** Windows counts time in units of 100 ns. */
export const TICKS_PER_SECOND = 1e7;

/** Room for one integer that a call reads or writes through a pointer. */
export class Cell {
  readonly bytes: Uint8Array = allocate(8);
  readonly #view = new DataView(this.bytes.buffer);

  set(value: number | bigint): this {
    this.#view.setBigUint64(0, BigInt(value), true);
    return this;
  }

  get u32(): number {
    return this.#view.getUint32(0, true);
  }

  get u64(): bigint {
    return this.#view.getBigUint64(0, true);
  }
}

// Each use fills and reads this within one synchronous step.
const cell = new Cell();

export function objectAttributes(): Struct<"length" | "name" | "flags"> {
  return new Struct(STRUCTS.objectAttributes).set("length", STRUCTS.objectAttributes.size);
}

/** The handle that `open` wrote, or the status with which it failed. */
export function opened(open: (handle: Uint8Array) => number): Handle | number {
  const status = open(cell.bytes);
  return failed(status) ? status : cell.u64;
}

/** An event that wakes one waiter each time it is set. The caller closes it. */
export function createEvent(windows: Windows): Handle {
  const access = C.EVENT_MODIFY_STATE | C.SYNCHRONIZE;
  const event = opened((handle) =>
    windows.ntdll().NtCreateEvent(handle, access, null, C.SynchronizationEvent, 0)
  );
  if (typeof event === "number") throw statusError(event, "NtCreateEvent");
  return event;
}

/** Blocks until the object is signalled, or gives false when the time is up. */
export function signalledWithin(windows: Windows, handle: Handle, timeoutMs: number): boolean {
  // A negative time counts from now.
  const timeout = new Cell().set(-timeoutMs * TICKS_PER_SECOND / 1000).bytes;
  return windows.ntdll().NtWaitForSingleObject(handle, 0, timeout) === C.STATUS_SUCCESS;
}

/** The address of a function in a library that every process has loaded, or 0 if there is none. */
export function functionAddress(
  windows: Windows,
  library: "ntdll" | "kernel32",
  name: string,
): bigint {
  const { GetModuleHandleW, GetProcAddress } = windows.kernel32();
  const module = GetModuleHandleW(encodeWideString(`${library}.dll`));
  return GetProcAddress(module, new TextEncoder().encode(`${name}\0`));
}

export function closing<T>(windows: Windows, handle: Handle, use: (handle: Handle) => T): T {
  try {
    return use(handle);
  } finally {
    windows.ntdll().NtClose(handle);
  }
}

export type Query = (buffer: Uint8Array, size: number, needed: Uint8Array) => number;

export interface Reply {
  readonly status: number;
  readonly bytes: Uint8Array;
}

const TOO_SMALL: readonly number[] = [
  C.STATUS_INFO_LENGTH_MISMATCH,
  C.STATUS_BUFFER_TOO_SMALL,
  C.STATUS_BUFFER_OVERFLOW,
  C.ERROR_INSUFFICIENT_BUFFER,
];

/** No real reply is this large, so a call that asks for more room is taken to have failed. */
const LARGEST_REPLY = 2 ** 30;

/** Repeats a query with more room until its reply fits. The reply may grow between two tries. */
export function queryGrowing(size: number, query: Query): Reply {
  for (;;) {
    const bytes = allocate(size);
    const status = query(bytes, size, cell.set(size).bytes);
    const needed = cell.u32;
    if (!TOO_SMALL.includes(status)) return { status, bytes: bytes.subarray(0, needed) };
    size = Math.max(2 * size, needed + (needed >>> 3));
    if (size > LARGEST_REPLY) return { status, bytes };
  }
}

export function querySystem<Key extends string>(
  windows: Windows,
  infoClass: number,
  layout: Layout<Key>,
): Struct<Key> {
  const record = new Struct(layout);
  const status = windows.ntdll()
    .NtQuerySystemInformation(infoClass, record.bytes, layout.size, cell.bytes);
  check(status, "NtQuerySystemInformation");
  return record;
}

/** `count` records that lie side by side from `start` on. */
export function records<Key extends string>(
  layout: Layout<Key>,
  memory: Uint8Array,
  count: number,
  start = 0,
): Struct<Key>[] {
  const at = (index: number): number => start + index * layout.size;
  return Array.from({ length: count }, (_, index) => new Struct(layout, memory, at(index)));
}

/** The rows of a reply that begins with their number. */
export function tableRows<Key extends string>(
  header: Layout<"count" | "rows">,
  row: Layout<Key>,
  reply: Uint8Array,
): Struct<Key>[] {
  return records(row, reply, new Struct(header, reply).number("count"), header.fields.rows.offset);
}

/** Where a pointer inside a reply leads, as an offset into that reply. */
export function offsetIn(reply: Uint8Array, address: bigint): number {
  return Number(address - addressOf(reply));
}

/** Reads a UNICODE_STRING whose text lies within `reply`. By default it is at the reply's start. */
export function stringIn(reply: Uint8Array, header: Uint8Array = reply): string {
  const string = new Struct(STRUCTS.string, header);
  const length = string.number("length");
  if (length === 0) return "";
  const start = offsetIn(reply, string.bigint("address"));
  return decodeWide(reply.subarray(start, start + length));
}
