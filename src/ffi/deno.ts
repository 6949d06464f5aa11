// The adapter for Deno's own FFI.

import type { DenoApi } from "../runtime/host.ts";
import { ERRNO_LOCATION, errnoInPlace } from "./bind.ts";
import type { Adapter, Bound, Library, LibrarySpec, SymbolTable } from "./symbols.ts";

interface DenoFfi extends DenoApi {
  errors: { NotCapable: new (message: string) => Error };
  dlopen(name: string, symbols: SymbolTable): { symbols: Record<string, unknown> };
  UnsafePointer: {
    create(address: bigint): unknown;
    of(bytes: Uint8Array): unknown;
    value(pointer: unknown): bigint;
  };
  UnsafePointerView: { getArrayBuffer(pointer: unknown, length: number): ArrayBuffer };
}

export function denoAdapter(api: DenoApi): Adapter {
  const deno = api as DenoFfi;

  function memoryAt(address: bigint, length: number): ArrayBuffer {
    return deno.UnsafePointerView.getArrayBuffer(deno.UnsafePointer.create(address), length);
  }

  // With a permission for some paths only, Deno looks for a system name in the working directory.
  function requireFullPermission(): void {
    if (deno.permissions.requestSync({ name: "ffi" }).state === "granted") return;
    throw new deno.errors.NotCapable("Requires ffi access, run again with the --allow-ffi flag");
  }

  return {
    open<T extends SymbolTable>(path: string, spec: LibrarySpec<T>): Library<T> {
      requireFullPermission();
      const errno = errnoInPlace(spec.errnoSymbol, (name) => {
        const { locate } = deno.dlopen(path, { locate: { name, ...ERRNO_LOCATION } }).symbols;
        return memoryAt((locate as () => bigint)(), 4);
      });
      return { symbols: { ...deno.dlopen(path, spec.symbols).symbols } as Bound<T>, ...errno };
    },
    addressOf: (bytes) => deno.UnsafePointer.value(deno.UnsafePointer.of(bytes)),
    read: (address, length) => new Uint8Array(memoryAt(address, length)).slice(),
  };
}
