// The adapter for bun:ffi (https://bun.com/docs/runtime/ffi), used where koffi cannot be loaded.

import { builtin, os } from "../runtime/host.ts";
import {
  bindTable,
  ERRNO_LOCATION,
  errnoInPlace,
  type NativeFunction,
  withoutThread,
} from "./bind.ts";
import type { Adapter, Library, LibrarySpec, SymbolDefinition, SymbolTable } from "./symbols.ts";
import { encodeCString } from "./text.ts";

interface BunFfi {
  dlopen(
    path: string,
    symbols: Record<string, { args: string[]; returns: string }>,
  ): { symbols: Record<string, NativeFunction> };
  ptr(bytes: Uint8Array): number;
  toArrayBuffer(address: number, offset: number, length: number): ArrayBuffer;
}

/** Bun's "buffer" refuses null, and it runs on 64-bit systems only. Other names are the same. */
const BUN_TYPES: Record<string, string> = { buffer: "ptr", isize: "i64", usize: "u64" };

const RTLD_LAZY = 1;

export function bunAdapter(): Adapter {
  const ffi = builtin<BunFfi>("bun:ffi");
  const bunType = (type: string): string => BUN_TYPES[type] ?? type;

  // One at a time, because Bun's tables have neither optional symbols nor aliases.
  function bind(path: string, name: string, symbol: SymbolDefinition): NativeFunction {
    const signature = { args: symbol.parameters.map(bunType), returns: bunType(symbol.result) };
    const call = ffi.dlopen(path, { [name]: signature }).symbols[name];
    return symbol.nonblocking ? withoutThread(name) : call;
  }

  /**
   * Where the system has no library of some name, Bun 1.5 loads a file of that name from the
   * working directory. So the system's loader is asked first. On Bun's other systems we open only
   * absolute paths and libraries that are always present.
   */
  function requireSystemLibrary(path: string): void {
    if (os !== "linux") return;
    const dlopen = bind("libdl.so.2", "dlopen", { parameters: ["buffer", "i32"], result: "usize" });
    if (dlopen(encodeCString(path), RTLD_LAZY) === 0n) throw new Error(`cannot open ${path}`);
  }

  function memoryAt(address: bigint, length: number): ArrayBuffer {
    return ffi.toArrayBuffer(Number(address), 0, length);
  }

  return {
    open<T extends SymbolTable>(path: string, spec: LibrarySpec<T>): Library<T> {
      requireSystemLibrary(path);
      const locate = (name: string): bigint => bind(path, name, ERRNO_LOCATION)() as bigint;
      return {
        symbols: bindTable(spec.symbols, (name, symbol) => bind(path, name, symbol)),
        ...errnoInPlace(spec.errnoSymbol, (name) => memoryAt(locate(name), 4)),
      };
    },
    // Bun throws for an empty buffer. Nothing can be read from one, so any address will do.
    addressOf: (bytes) => bytes.length === 0 ? 0n : BigInt(ffi.ptr(bytes)),
    read: (address, length) => new Uint8Array(memoryAt(address, length)).slice(),
  };
}
