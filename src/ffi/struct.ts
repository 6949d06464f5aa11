// C structs as data, so that a test can hold every entry against the system's headers.
// Every platform that has a table is little-endian.

import { decodeCString } from "./text.ts";

export const WIDTHS = { i8: 1, u8: 1, i16: 2, u16: 2, i32: 4, u32: 4, i64: 8, u64: 8 } as const;
export type FieldType = keyof typeof WIDTHS;

export interface Field {
  readonly type: FieldType;
  readonly offset: number;
  /** Elements; 1 unless the member is an array or a run of bytes. */
  readonly count: number;
  /** The member as C names it, `kp_proc.p_pid` say, where that differs from the field's key. */
  readonly member?: string;
}

export interface Layout<Key extends string = string> {
  /** The type as C names it: `struct rusage`. */
  readonly cType: string;
  readonly size: number;
  readonly fields: { readonly [K in Key]: Field };
}

type FieldMaker = (offset: number, member?: string) => Field;

function scalar(type: FieldType): FieldMaker {
  return (offset, member) => ({ type, offset, count: 1, member });
}

export const i8: FieldMaker = scalar("i8");
export const u8: FieldMaker = scalar("u8");
export const i16: FieldMaker = scalar("i16");
export const u16: FieldMaker = scalar("u16");
export const i32: FieldMaker = scalar("i32");
export const u32: FieldMaker = scalar("u32");
export const i64: FieldMaker = scalar("i64");
/** A pointer is read as this type too. */
export const u64: FieldMaker = scalar("u64");

export function array(element: Field, count: number): Field {
  return { ...element, count };
}

/** A char array, or any member that is read as raw bytes. */
export function bytes(offset: number, length: number, member?: string): Field {
  return array(u8(offset, member), length);
}

export function layout<Key extends string>(
  cType: string,
  size: number,
  fields: { [K in Key]: Field },
): Layout<Key> {
  return { cType, size, fields };
}

/** Reads a field without the cost of a bigint. The result is exact up to 2^53. */
export function readNumber(view: DataView, field: Field, base = 0): number {
  const at = base + field.offset;
  switch (field.type) {
    case "i64":
      return view.getInt32(at + 4, true) * 2 ** 32 + view.getUint32(at, true);
    case "u64":
      return view.getUint32(at + 4, true) * 2 ** 32 + view.getUint32(at, true);
    case "i32":
      return view.getInt32(at, true);
    case "u32":
      return view.getUint32(at, true);
    case "i16":
      return view.getInt16(at, true);
    case "u16":
      return view.getUint16(at, true);
    case "i8":
      return view.getInt8(at);
    case "u8":
      return view.getUint8(at);
  }
}

/** One record in memory, read and written by field. */
export class Struct<Key extends string> {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly #fields: Layout<Key>["fields"];

  /** Views `memory` from `offset` on, or else fresh zeroed memory that never moves. */
  constructor(layout: Layout<Key>, memory?: Uint8Array, offset = 0) {
    this.bytes = memory?.subarray(offset, offset + layout.size) ??
      new Uint8Array(new ArrayBuffer(layout.size));
    this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
    this.#fields = layout.fields;
  }

  number(key: Key, index = 0): number {
    const field = this.#fields[key];
    return readNumber(this.view, field, index * WIDTHS[field.type]);
  }

  bigint(key: Key): bigint {
    const { type, offset } = this.#fields[key];
    if (type === "u64") return this.view.getBigUint64(offset, true);
    return type === "i64" ? this.view.getBigInt64(offset, true) : BigInt(this.number(key));
  }

  numbers(key: Key): number[] {
    return Array.from({ length: this.#fields[key].count }, (_, index) => this.number(key, index));
  }

  raw(key: Key): Uint8Array {
    const { type, offset, count } = this.#fields[key];
    return this.bytes.subarray(offset, offset + count * WIDTHS[type]);
  }

  /** A char array, up to its first NUL. */
  text(key: Key): string {
    return decodeCString(this.raw(key));
  }

  set(key: Key, value: number | bigint): this {
    const { type, offset } = this.#fields[key];
    const width = WIDTHS[type];
    if (width === 8) this.view.setBigUint64(offset, BigInt(value), true);
    else if (width === 4) this.view.setUint32(offset, Number(value), true);
    else if (width === 2) this.view.setUint16(offset, Number(value), true);
    else this.view.setUint8(offset, Number(value));
    return this;
  }
}
