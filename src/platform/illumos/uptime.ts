// illumos and Solaris: the kstat unix:0:system_misc:boot_time.

import { type OptionalLibrary, readMemory } from "../../ffi/library.ts";
import { layout, Struct, u32, u64, u8 } from "../../ffi/struct.ts";
import type { Bound, LibrarySpec, SymbolTable } from "../../ffi/symbols.ts";
import { encodeCString } from "../../ffi/text.ts";
import type { UptimeBackend } from "../../types/uptime.ts";
import type { AbiTable } from "../interface/abi.ts";
import { type Clock, fromBootTime } from "../interface/uptime.ts";

const SYMBOLS = {
  kstat_open: { parameters: [], result: "usize" },
  // control, module, instance, name
  kstat_lookup: { parameters: ["usize", "buffer", "i32", "buffer"], result: "usize" },
  // control, kstat, a buffer for a copy
  kstat_read: { parameters: ["usize", "usize", "buffer"], result: "i32" },
  // kstat, name
  kstat_data_lookup: { parameters: ["usize", "buffer"], result: "usize" },
  kstat_close: { parameters: ["usize"], result: "i32" },
} as const satisfies SymbolTable;

export const UPTIME_LIBKSTAT: LibrarySpec<typeof SYMBOLS> = {
  names: ["libkstat.so.1"],
  symbols: SYMBOLS,
};

export const ILLUMOS_UPTIME_ABI = {
  constants: {
    KSTAT_DATA_INT32: 1,
    KSTAT_DATA_UINT32: 2,
    KSTAT_DATA_INT64: 3,
    KSTAT_DATA_UINT64: 4,
  },
  structs: {
    named: layout("kstat_named_t", 48, {
      type: u8(31, "data_type"),
      narrow: u32(32, "value.ui32"),
      wide: u64(32, "value.ui64"),
    }),
  },
} satisfies AbiTable;

function readBootTime(kstat: Bound<typeof SYMBOLS>, control: bigint): number | null {
  const { constants, structs: { named } } = ILLUMOS_UPTIME_ABI;
  const misc = kstat.kstat_lookup(control, encodeCString("unix"), 0, encodeCString("system_misc"));
  if (misc === 0n || kstat.kstat_read(control, misc, null) === -1) return null;
  const address = kstat.kstat_data_lookup(misc, encodeCString("boot_time"));
  if (address === 0n) return null;
  const record = new Struct(named, readMemory(address, named.size));
  switch (record.number("type")) {
    case constants.KSTAT_DATA_INT32:
    case constants.KSTAT_DATA_UINT32:
      return record.number("narrow");
    case constants.KSTAT_DATA_INT64:
    case constants.KSTAT_DATA_UINT64:
      return record.number("wide");
    default:
      return null;
  }
}

export function illumosUptime(
  libkstat: OptionalLibrary<typeof SYMBOLS>,
  now: Clock,
): UptimeBackend {
  return fromBootTime(() => {
    const kstat = libkstat()?.symbols;
    const control = kstat?.kstat_open();
    if (!kstat || !control) return null;
    try {
      return readBootTime(kstat, control);
    } finally {
      kstat.kstat_close(control);
    }
  }, now);
}
