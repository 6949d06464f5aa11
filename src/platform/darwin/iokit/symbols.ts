// The two frameworks that describe disks and batteries. The headers that we test against lack them,
// so these tables follow Apple's published source: IOKitUser 100222 and CF 1153.

import type { LibrarySpec, SymbolTable } from "../../../ffi/symbols.ts";

// Every CFTypeRef travels as "usize". A Boolean is one byte, and a CFIndex a long.
const CORE_FOUNDATION_SYMBOLS = {
  CFRelease: { parameters: ["usize"], result: "void" },
  CFGetTypeID: { parameters: ["usize"], result: "u64" },
  CFArrayGetCount: { parameters: ["usize"], result: "i64" },
  CFArrayGetValueAtIndex: { parameters: ["usize", "i64"], result: "usize" },
  CFBooleanGetTypeID: { parameters: [], result: "u64" },
  CFBooleanGetValue: { parameters: ["usize"], result: "u8" },
  CFDictionaryGetTypeID: { parameters: [], result: "u64" },
  CFDictionaryGetValue: { parameters: ["usize", "usize"], result: "usize" },
  CFNumberGetTypeID: { parameters: [], result: "u64" },
  // number, the type to convert it to, result
  CFNumberGetValue: { parameters: ["usize", "i64", "buffer"], result: "u8" },
  CFStringGetTypeID: { parameters: [], result: "u64" },
  // allocator, text, encoding
  CFStringCreateWithCString: { parameters: ["usize", "buffer", "u32"], result: "usize" },
  // string, text, its capacity, encoding
  CFStringGetCString: { parameters: ["usize", "buffer", "i64", "u32"], result: "u8" },
} as const satisfies SymbolTable;

// Every io_object_t is a Mach port, and travels as "u32".
const IOKIT_SYMBOLS = {
  IOObjectRelease: { parameters: ["u32"], result: "i32" },
  IOIteratorNext: { parameters: ["u32"], result: "u32" },
  IOServiceMatching: { parameters: ["buffer"], result: "usize" },
  // main port, a dictionary that the call consumes, io_iterator_t *
  IOServiceGetMatchingServices: { parameters: ["u32", "usize", "buffer"], result: "i32" },
  // entry, plane, key, allocator, options
  IORegistryEntrySearchCFProperty: {
    parameters: ["u32", "buffer", "usize", "usize", "u32"],
    result: "usize",
  },
  IOPSCopyPowerSourcesInfo: { parameters: [], result: "usize" },
  IOPSCopyPowerSourcesList: { parameters: ["usize"], result: "usize" },
  // the result of IOPSCopyPowerSourcesInfo, one source
  IOPSGetPowerSourceDescription: { parameters: ["usize", "usize"], result: "usize" },
} as const satisfies SymbolTable;

export type CoreFoundationSymbols = typeof CORE_FOUNDATION_SYMBOLS;
export type IoKitSymbols = typeof IOKIT_SYMBOLS;

export const CORE_FOUNDATION: LibrarySpec<CoreFoundationSymbols> = {
  names: ["/System/Library/Frameworks/CoreFoundation.framework/CoreFoundation"],
  symbols: CORE_FOUNDATION_SYMBOLS,
};

export const IOKIT: LibrarySpec<IoKitSymbols> = {
  names: ["/System/Library/Frameworks/IOKit.framework/IOKit"],
  symbols: IOKIT_SYMBOLS,
};

export const FRAMEWORK_ABI = {
  constants: {
    kCFStringEncodingUTF8: 0x0800_0100,
    kCFNumberSInt64Type: 4,
    kIORegistryIterateRecursively: 1,
    kIORegistryIterateParents: 2,
  },
  structs: {},
} as const;
