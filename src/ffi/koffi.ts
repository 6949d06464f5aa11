// The adapter for the package koffi (https://koffi.dev), the first choice on Node and Bun.

import { oncePerKey } from "../memo.ts";
import { os } from "../runtime/host.ts";
import { type Binder, bindTable, isWide, type NativeFunction, withoutThread } from "./bind.ts";
import type {
  Adapter,
  Library,
  LibrarySpec,
  ParameterType,
  ResultType,
  SymbolDefinition,
  SymbolTable,
} from "./symbols.ts";

interface KoffiLibrary {
  func(
    convention: string,
    name: string,
    result: string,
    parameters: string[],
  ): NativeFunction;
}

interface Koffi {
  load(name: string): KoffiLibrary;
  errno(value?: number): number;
  address(bytes: Uint8Array): bigint;
  decode(address: bigint, type: string, length: number): Uint8Array;
}

const C_TYPES: Record<ParameterType | ResultType, string> = {
  i8: "int8_t",
  u8: "uint8_t",
  i16: "int16_t",
  u16: "uint16_t",
  i32: "int32_t",
  u32: "uint32_t",
  i64: "int64_t",
  u64: "uint64_t",
  isize: "intptr_t",
  usize: "uintptr_t",
  f64: "double",
  buffer: "void *",
  void: "void",
};

function bind(library: KoffiLibrary, name: string, symbol: SymbolDefinition): NativeFunction {
  // The convention matters only on 32-bit x86, where Windows' libraries use stdcall.
  const convention = os === "win32" ? "__stdcall" : "__cdecl";
  const parameters = symbol.parameters.map((type) => C_TYPES[type]);
  const call = library.func(convention, name, C_TYPES[symbol.result], parameters);
  // koffi returns a small 64-bit value as a number. The other adapters always return a bigint.
  return isWide(symbol.result) ? (...args) => BigInt(call(...args) as number) : call;
}

/**
 * Binds each signature once, and keeps the library's handle and every function. Their finalizers
 * can abort Bun: a handle's at any collection (oven-sh/bun#39263), and a function's if it runs
 * while koffi throws for a missing symbol (NapiEnv::doFinalizer in Bun's napi.h).
 */
function keepingBinder(library: KoffiLibrary): Binder {
  const kept = new Map<string, NativeFunction>();
  return (name, symbol) => {
    const signature = JSON.stringify([name, symbol.parameters, symbol.result]);
    const call = kept.get(signature) ?? bind(library, name, symbol);
    kept.set(signature, call);
    // koffi's own asynchronous calls would hold a thread of libuv's pool.
    return symbol.nonblocking ? withoutThread(name) : call;
  };
}

export function koffiAdapter(module: unknown): Adapter {
  const koffi = module as Koffi;
  const binderOf = oncePerKey((path: string) => keepingBinder(koffi.load(path)));
  return {
    koffi,
    open<T extends SymbolTable>(path: string, spec: LibrarySpec<T>): Library<T> {
      return {
        symbols: bindTable(spec.symbols, binderOf(path)),
        errno: () => koffi.errno(),
        clearErrno: () => void koffi.errno(0),
      };
    },
    addressOf: (bytes) => koffi.address(bytes),
    read: (address, length) => koffi.decode(address, "uint8_t", length),
  };
}
