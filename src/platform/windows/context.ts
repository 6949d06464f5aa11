import { allocate, type LazyLibrary, lazyLibrary } from "../../ffi/library.ts";
import type { Bound } from "../../ffi/symbols.ts";
import { once } from "../../memo.ts";
import type { Arch } from "../interface/abi.ts";
import { silentFailure } from "./status.ts";
import { ADVAPI32, IPHLPAPI, KERNEL32, NTDLL } from "./symbols.ts";
import { decodeWideString, PATH_UNITS } from "./wide.ts";

interface Tables {
  ntdll: typeof NTDLL.symbols;
  kernel32: typeof KERNEL32.symbols;
  advapi32: typeof ADVAPI32.symbols;
  iphlpapi: typeof IPHLPAPI.symbols;
}

export type WindowsOptions = { arch: Arch } & { [K in keyof Tables]?: LazyLibrary<Tables[K]> };

/** What every part of the Windows backend is given: each library's functions, opened on demand. */
export type Windows = { readonly [K in keyof Tables]: () => Bound<Tables[K]> };

export function windowsContext(options: WindowsOptions): Windows {
  const {
    ntdll = lazyLibrary(NTDLL),
    kernel32 = lazyLibrary(KERNEL32),
    advapi32 = lazyLibrary(ADVAPI32),
    // Windows takes the other three from its own folder only; this one it would search for.
    iphlpapi = once(() => {
      const folder = systemFolder(kernel32().symbols);
      return lazyLibrary({ ...IPHLPAPI, names: [`${folder}\\${IPHLPAPI.names[0]}`] })();
    }),
  } = options;
  return {
    ntdll: () => ntdll().symbols,
    kernel32: () => kernel32().symbols,
    advapi32: () => advapi32().symbols,
    iphlpapi: () => iphlpapi().symbols,
  };
}

function systemFolder(kernel32: Bound<Tables["kernel32"]>): string {
  const path = allocate(2 * PATH_UNITS);
  if (!kernel32.GetSystemDirectoryW(path, PATH_UNITS)) throw silentFailure("GetSystemDirectoryW");
  return decodeWideString(path);
}
