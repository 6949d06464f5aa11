import { allocate, type LazyLibrary, lazyLibrary } from "../../ffi/library.ts";
import type { Bound, LibrarySpec, SymbolTable } from "../../ffi/symbols.ts";
import { once } from "../../memo.ts";
import type { Arch } from "../interface/abi.ts";
import { silentFailure } from "./status.ts";
import { ADVAPI32, IPHLPAPI, KERNEL32, NTDLL, WTSAPI32 } from "./symbols.ts";
import { decodeWideString, PATH_UNITS } from "./wide.ts";

interface Tables {
  ntdll: typeof NTDLL.symbols;
  kernel32: typeof KERNEL32.symbols;
  advapi32: typeof ADVAPI32.symbols;
  iphlpapi: typeof IPHLPAPI.symbols;
  wtsapi32: typeof WTSAPI32.symbols;
}

export type WindowsOptions = { arch: Arch } & { [K in keyof Tables]?: LazyLibrary<Tables[K]> };

/** What every part of the Windows backend is given: each library's functions, opened on demand. */
export type Windows = { readonly [K in keyof Tables]: () => Bound<Tables[K]> };

export function windowsContext(options: WindowsOptions): Windows {
  const {
    ntdll = lazyLibrary(NTDLL),
    kernel32 = lazyLibrary(KERNEL32),
    advapi32 = lazyLibrary(ADVAPI32),
    iphlpapi = fromSystemFolder(IPHLPAPI, kernel32),
    wtsapi32 = fromSystemFolder(WTSAPI32, kernel32),
  } = options;
  return {
    ntdll: () => ntdll().symbols,
    kernel32: () => kernel32().symbols,
    advapi32: () => advapi32().symbols,
    iphlpapi: () => iphlpapi().symbols,
    wtsapi32: () => wtsapi32().symbols,
  };
}

/** Windows would search the program's folder for a library that is not among its KnownDLLs. */
function fromSystemFolder<T extends SymbolTable>(
  spec: LibrarySpec<T>,
  kernel32: LazyLibrary<Tables["kernel32"]>,
): LazyLibrary<T> {
  return once(() => {
    const folder = allocate(2 * PATH_UNITS);
    if (!kernel32().symbols.GetSystemDirectoryW(folder, PATH_UNITS)) {
      throw silentFailure("GetSystemDirectoryW");
    }
    return lazyLibrary({ ...spec, names: [`${decodeWideString(folder)}\\${spec.names[0]}`] })();
  });
}
