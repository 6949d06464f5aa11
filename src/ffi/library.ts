// Opens native libraries through whichever FFI this runtime has.

import { Unsupported } from "../errors.ts";
import { once } from "../memo.ts";
import { deno, isBun } from "../runtime/host.ts";
import { mayUseFfi } from "../runtime/permissions.ts";
import { bunAdapter } from "./bun.ts";
import { denoAdapter } from "./deno.ts";
import { koffiAdapter } from "./koffi.ts";
import { loadKoffi } from "./koffi_loader.ts";
import { nodeAdapter } from "./node.ts";
import type { Adapter, Library, LibrarySpec, SymbolTable } from "./symbols.ts";

/** Opens its library on the first call. */
export type LazyLibrary<T extends SymbolTable> = () => Library<T>;

/** The same, but gives null where the library cannot be opened. */
export type OptionalLibrary<T extends SymbolTable> = () => Library<T> | null;

// koffi comes before bun:ffi and node:ffi because both are still marked experimental.
const adapter: () => Adapter = once(() => {
  if (deno) return denoAdapter(deno);
  try {
    return koffiAdapter(loadKoffi());
  } catch (error) {
    const builtIn = isBun ? bunAdapter() : nodeAdapter();
    if (builtIn === null) throw error;
    return builtIn;
  }
});

/** The koffi module if calls go through it, and otherwise null. Throws where there is no FFI. */
export function loadedKoffi(): unknown {
  return adapter().koffi ?? null;
}

export function lazyLibrary<T extends SymbolTable>(spec: LibrarySpec<T>): LazyLibrary<T> {
  return once(() => {
    const { open } = adapter();
    let cause: unknown;
    for (const name of spec.names) {
      try {
        return open(name, spec);
      } catch (error) {
        // Deno's own error names the flag to add.
        if (error instanceof Error && error.name === "NotCapable") throw error;
        cause ??= error;
      }
    }
    const detail = cause instanceof Error ? cause.message : "this platform has no such library";
    throw new Unsupported(spec.names[0] ?? "FFI", `here: ${detail}`, { cause });
  });
}

/** For calls that can do without FFI. It never makes Deno prompt. Without `spec` it gives null. */
export function optionalLibrary<T extends SymbolTable>(spec?: LibrarySpec<T>): OptionalLibrary<T> {
  if (!spec) return () => null;
  const open = once(() => {
    try {
      return lazyLibrary(spec)();
    } catch {
      return null;
    }
  });
  let library: Library<T> | null = null;
  return () => library ??= mayUseFfi() ? open() : null;
}

/** The address of a buffer from `allocate()`, valid while the buffer is kept. */
export function addressOf(bytes: Uint8Array): bigint {
  return adapter().addressOf(bytes);
}

/** Zeroed memory that never moves. V8 keeps a small Uint8Array that has no ArrayBuffer on its heap. */
export function allocate(size: number): Uint8Array {
  return new Uint8Array(new ArrayBuffer(size));
}

/** A copy of memory that a native call pointed to. */
export function readMemory(address: bigint, length: number): Uint8Array {
  return length === 0 ? new Uint8Array() : adapter().read(address, length);
}
