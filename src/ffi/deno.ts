import type { DenoApi } from "../runtime/host.ts";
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

  // An isolate stays on its thread, so errno stays where it is and reading it takes no call.
  function errnoCell(library: string, name: string | undefined): Int32Array {
    if (name === undefined) return new Int32Array(1);
    const { symbols } = deno.dlopen(library, { locate: { name, parameters: [], result: "usize" } });
    return new Int32Array(memoryAt((symbols.locate as () => bigint)(), 4));
  }

  // With a permission for some paths only, Deno looks for a system name in the working directory.
  function requireFullPermission(): void {
    if (deno.permissions.requestSync({ name: "ffi" }).state === "granted") return;
    throw new deno.errors.NotCapable("Requires ffi access, run again with the --allow-ffi flag");
  }

  return {
    open<T extends SymbolTable>(name: string, spec: LibrarySpec<T>): Library<T> {
      requireFullPermission();
      const cell = errnoCell(name, spec.errnoSymbol);
      return {
        symbols: { ...deno.dlopen(name, spec.symbols).symbols } as Bound<T>,
        errno: () => cell[0],
        clearErrno: () => void (cell[0] = 0),
      };
    },
    addressOf: (bytes) => deno.UnsafePointer.value(deno.UnsafePointer.of(bytes)),
    read: (address, length) => new Uint8Array(memoryAt(address, length)).slice(),
  };
}
