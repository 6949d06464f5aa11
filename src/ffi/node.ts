// The adapter for Node 26's node:ffi (https://nodejs.org/api/ffi.html), used where koffi cannot be
// loaded.

import { arch, builtin, nodePermits } from "../runtime/host.ts";
import {
  bindTable,
  ERRNO_LOCATION,
  errnoInPlace,
  type NativeFunction,
  withoutThread,
} from "./bind.ts";
import type {
  Adapter,
  Library,
  LibrarySpec,
  ParameterType,
  SymbolDefinition,
  SymbolTable,
} from "./symbols.ts";

interface NodeFfi {
  DynamicLibrary: new (path: string) => {
    getFunction(name: string, signature: { arguments: string[]; return: string }): NativeFunction;
  };
  getRawPointer(bytes: Uint8Array): bigint;
  toArrayBuffer(address: bigint, length: number, copy: boolean): ArrayBuffer;
}

type Cast = (value: never) => unknown;

const toInt64 = (value: number | bigint): bigint => BigInt.asIntN(64, BigInt(value));
const toUint64 = (value: number | bigint): bigint => BigInt.asUintN(64, BigInt(value));

/**
 * Node's name for each type, and a cast to it. Node throws for a value outside the type's range,
 * such as -1 for a handle, where C and koffi wrap it.
 */
const TYPES: Record<ParameterType, readonly [name: string, cast: Cast]> = {
  i8: ["int8", (value: number) => value << 24 >> 24],
  u8: ["uint8", (value: number) => value & 0xff],
  i16: ["int16", (value: number) => value << 16 >> 16],
  u16: ["uint16", (value: number) => value & 0xffff],
  i32: ["int32", (value: number) => value | 0],
  u32: ["uint32", (value: number) => value >>> 0],
  i64: ["int64", toInt64],
  u64: ["uint64", toUint64],
  isize: ["int64", toInt64],
  usize: ["uint64", toUint64],
  f64: ["float64", (value: number) => value],
  buffer: ["pointer", (bytes: Uint8Array | null) => bytes],
};

/** Null where this Node has no node:ffi, or may not use it. */
export function nodeAdapter(): Adapter | null {
  // TYPES takes a pointer for 64 bits wide, as it is on every architecture that we have tables for.
  if ((arch !== "x64" && arch !== "arm64") || !nodePermits("ffi")) return null;
  const ffi = builtin<NodeFfi | undefined>("node:ffi");
  if (!ffi) return null;

  // Each function gets its own handle, because a handle allows a name only one signature.
  function bind(path: string, name: string, symbol: SymbolDefinition): NativeFunction {
    const call = new ffi!.DynamicLibrary(path).getFunction(name, {
      arguments: symbol.parameters.map((type) => TYPES[type][0]),
      return: symbol.result === "void" ? "void" : TYPES[symbol.result][0],
    });
    if (symbol.nonblocking) return withoutThread(name);
    const casts = symbol.parameters.map((type) => TYPES[type][1]);
    return (...args) => {
      for (let at = 0; at < casts.length; at++) args[at] = casts[at](args[at] as never);
      return call(...args);
    };
  }

  return {
    open<T extends SymbolTable>(path: string, spec: LibrarySpec<T>): Library<T> {
      // This throws for a missing library even if all of its symbols are optional.
      new ffi.DynamicLibrary(path);
      const locate = (name: string): bigint => bind(path, name, ERRNO_LOCATION)() as bigint;
      return {
        symbols: bindTable(spec.symbols, (name, symbol) => bind(path, name, symbol)),
        ...errnoInPlace(spec.errnoSymbol, (name) => ffi.toArrayBuffer(locate(name), 4, false)),
      };
    },
    addressOf: (bytes) => ffi.getRawPointer(bytes),
    read: (address, length) => new Uint8Array(ffi.toArrayBuffer(address, length, true)),
  };
}
