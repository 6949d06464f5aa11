import { Unsupported } from "../errors.ts";
import { builtin, os } from "../runtime/host.ts";
import type {
  Adapter,
  Bound,
  Library,
  LibrarySpec,
  ParameterType,
  ResultType,
  SymbolDefinition,
  SymbolTable,
} from "./symbols.ts";

type NativeFunction = (...args: unknown[]) => unknown;

interface KoffiLibrary {
  func(
    convention: string,
    name: string,
    result: string,
    parameters: string[],
  ): NativeFunction & { async: NativeFunction };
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

const WIDE: readonly ResultType[] = ["i64", "u64", "isize", "usize"];

function loadKoffi(): Koffi {
  type Module = { createRequire(from: string): (name: string) => Koffi };
  try {
    return builtin<Module>("node:module").createRequire(import.meta.url)("koffi");
  } catch (cause) {
    throw new Unsupported("FFI", "here: the package koffi could not be loaded", { cause });
  }
}

function bind(library: KoffiLibrary, key: string, symbol: SymbolDefinition): NativeFunction {
  // Only 32-bit x86 heeds the convention, and there only Windows' libraries are called this way.
  const convention = os === "win32" ? "__stdcall" : "__cdecl";
  const parameters = symbol.parameters.map((type) => C_TYPES[type]);
  const call = library.func(convention, symbol.name ?? key, C_TYPES[symbol.result], parameters);
  // koffi gives a number when the value is small; Deno always a bigint.
  const widen = WIDE.includes(symbol.result);
  if (!symbol.nonblocking) return widen ? (...args) => BigInt(call(...args) as number) : call;
  return (...args) =>
    new Promise((resolve, reject) => {
      call.async(...args, (error: unknown, value: number) => {
        if (error) reject(error);
        else resolve(widen ? BigInt(value) : value);
      });
    });
}

export function koffiAdapter(): Adapter {
  const koffi = loadKoffi();
  return {
    open<T extends SymbolTable>(name: string, spec: LibrarySpec<T>): Library<T> {
      const library = koffi.load(name);
      const entries = Object.entries(spec.symbols).map(([key, symbol]) => {
        try {
          return [key, bind(library, key, symbol)];
        } catch (error) {
          if (symbol.optional) return [key, null];
          throw error;
        }
      });
      return {
        symbols: Object.fromEntries(entries) as Bound<T>,
        errno: () => koffi.errno(),
        clearErrno: () => void koffi.errno(0),
      };
    },
    addressOf: (bytes) => koffi.address(bytes),
    read: (address, length) => koffi.decode(address, "uint8_t", length),
  };
}
