// Systems that offer one small fact each.

import type { OptionalLibrary } from "../../ffi/library.ts";
import type { Files } from "../../runtime/fallback.ts";
import { array, i32, layout, Struct } from "../../ffi/struct.ts";
import type { LibrarySpec } from "../../ffi/symbols.ts";
import type { UptimeBackend } from "../../types/uptime.ts";
import { parseProcUptime } from "../common/proc_uptime.ts";
import type { AbiTable } from "../interface/abi.ts";
import { type Clock, fromBootTime, fromUptime } from "../interface/uptime.ts";

export const LIBROOT = {
  names: ["libroot.so"],
  symbols: { system_time: { parameters: [], result: "i64" } },
} as const satisfies LibrarySpec;

export const UNIXLIB = {
  names: ["libunixlib.so"],
  // number, registers in, registers out; gives an error's address, or null
  symbols: { _kernel_swi: { parameters: ["i32", "buffer", "buffer"], result: "usize" } },
} as const satisfies LibrarySpec;

/** Where macOS keeps what is left of the classic Toolbox. */
export const CORE_SERVICES = {
  names: ["/System/Library/Frameworks/CoreServices.framework/CoreServices"],
  symbols: { TickCount: { parameters: [], result: "u32" } },
} as const satisfies LibrarySpec;

export const RISCOS_ABI = {
  constants: { OS_ReadMonotonicTime: 0x42 },
  structs: { registers: layout("_kernel_swi_regs", 40, { r: array(i32(0), 10) }) },
} satisfies AbiTable;

/** A tick is one vertical retrace of the first Macintosh's screen. */
const MAC_TICKS_PER_SECOND = 60.15;

type Opened<Spec extends LibrarySpec> = OptionalLibrary<Spec["symbols"]>;

/** BeOS and Haiku count microseconds. */
export function beosUptime(libroot: Opened<typeof LIBROOT>, now: Clock): UptimeBackend {
  return fromUptime(() => Number(libroot()?.symbols.system_time()) / 1e6, now);
}

export function macUptime(toolbox: Opened<typeof CORE_SERVICES>, now: Clock): UptimeBackend {
  return fromUptime(() => Number(toolbox()?.symbols.TickCount()) / MAC_TICKS_PER_SECOND, now);
}

/** Centiseconds. After eight months the count turns negative, which gives null. */
export function riscosUptime(unixlib: Opened<typeof UNIXLIB>, now: Clock): UptimeBackend {
  return fromUptime(() => {
    const { constants, structs } = RISCOS_ABI;
    const registers = new Struct(structs.registers);
    const { bytes } = registers;
    const error = unixlib()?.symbols._kernel_swi(constants.OS_ReadMonotonicTime, bytes, bytes);
    return error === 0n ? registers.number("r") / 100 : null;
  }, now);
}

export function minixUptime(files: Files, root: string, now: Clock): UptimeBackend {
  return fromUptime(() => parseProcUptime(files.text(`${root}/proc/uptime`)), now);
}

/** /dev/time holds seconds and nanoseconds since 1970, ticks since boot and ticks a second. */
export function plan9Uptime(files: Files, root: string, now: Clock): UptimeBackend {
  return fromUptime(() => {
    const figures = files.text(`${root}/dev/time`)?.trim().split(/\s+/).map(Number);
    return figures?.length === 4 ? figures[2] / figures[3] : null;
  }, now);
}

/** AmigaOS and AROS make the RAM disk as they boot. */
export function amigaUptime(files: Files, ramDisk: string, now: Clock): UptimeBackend {
  return fromBootTime(() => Number(files.times(ramDisk)?.ctime) / 1000, now);
}

/** Syllable and AtheOS make the first pseudo-terminal as they boot. */
export function syllableUptime(files: Files, root: string, now: Clock): UptimeBackend {
  return fromBootTime(() => Number(files.times(`${root}/dev/pty/mst/pty0`)?.mtime) / 1000, now);
}
