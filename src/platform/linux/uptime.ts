// Linux, Android and Cygwin. The uptime is that of /proc/uptime, or else of sysinfo(2). The boot
// time is btime in /proc/stat.

import type { OptionalLibrary } from "../../ffi/library.ts";
import type { Files } from "../../runtime/fallback.ts";
import { allocate } from "../../ffi/library.ts";
import { i64, layout, readNumber } from "../../ffi/struct.ts";
import type { Bound, LibrarySpec, SymbolTable } from "../../ffi/symbols.ts";
import { decode, encodeCString } from "../../ffi/text.ts";
import type { UptimeBackend } from "../../types/uptime.ts";
import { parseProcUptime } from "../common/proc_uptime.ts";
import type { AbiTable } from "../interface/abi.ts";
import { type Clock, fromBootTime, fromUptime } from "../interface/uptime.ts";

// Deno compiles a stub for each symbol as it opens a library. A short table of its own keeps the
// command quick to start.
const SYMBOLS = {
  open: { parameters: ["buffer", "i32"], result: "i32" },
  read: { parameters: ["i32", "buffer", "usize"], result: "i32" },
  close: { parameters: ["i32"], result: "i32" },
  statfs: { parameters: ["buffer", "buffer"], result: "i32" },
  clock_gettime: { parameters: ["i32", "buffer"], result: "i32" },
  sysinfo: { parameters: ["buffer"], result: "i32" },
} as const satisfies SymbolTable;

type Libc = Bound<typeof SYMBOLS>;

export const LINUX_UPTIME_LIBC: Readonly<Record<string, LibrarySpec<typeof SYMBOLS> | undefined>> =
  {
    linux: { names: ["libc.so.6"], symbols: SYMBOLS },
    android: { names: ["libc.so"], symbols: SYMBOLS },
  };

/** x64 and arm64. musl declares a longer `struct sysinfo`, of which the kernel fills as much. */
export const LINUX_UPTIME_ABI = {
  constants: { O_RDONLY: 0, O_CLOEXEC: 0x80000, CLOCK_BOOTTIME: 7, PROC_SUPER_MAGIC: 0x9fa0 },
  structs: {
    statfs: layout("struct statfs", 120, { type: i64(0, "f_type") }),
    sysinfo: layout("struct sysinfo", 112, { uptime: i64(0) }),
    timespec: layout("struct timespec", 16, {
      seconds: i64(0, "tv_sec"),
      nanoseconds: i64(8, "tv_nsec"),
    }),
  },
} satisfies AbiTable;

const { O_RDONLY, O_CLOEXEC, CLOCK_BOOTTIME, PROC_SUPER_MAGIC } = LINUX_UPTIME_ABI.constants;
const { statfs, sysinfo, timespec } = LINUX_UPTIME_ABI.structs;

const BUFFER_SIZE = 4096;

/** /proc/uptime is cut to hundredths of a second. */
const FILE_RESOLUTION = 0.01;

/**
 * lxcfs or a bind mount can cover /proc/uptime at any time, so each call checks that it is still the
 * kernel's file. One check holds for this many seconds, which is less than mount(8) takes to run.
 */
const CHECK_LIFETIME = 0.0001;

export interface LinuxUptimeOptions {
  libc: OptionalLibrary<typeof SYMBOLS>;
  /** Serves where `libc` cannot be had. */
  files: Files;
  procRoot: string;
  now: Clock;
}

export function linuxUptime({ libc, files, procRoot, now }: LinuxUptimeOptions): UptimeBackend {
  const uptimePath = `${procRoot}/uptime`;
  const uptimeCPath = encodeCString(uptimePath);
  const buffer = allocate(BUFFER_SIZE);
  const view = new DataView(buffer.buffer);
  let fileFollowsClock = false;
  let checkedAt = -Infinity;

  function readText(path: string): string | null {
    const symbols = libc()?.symbols;
    if (!symbols) return files.text(path);
    const fd = symbols.open(encodeCString(path), O_RDONLY | O_CLOEXEC);
    if (fd < 0) return null;
    let text = "";
    let count: number;
    while ((count = symbols.read(fd, buffer, BUFFER_SIZE)) > 0) text += decode(buffer, 0, count);
    symbols.close(fd);
    return count < 0 ? null : text;
  }

  function bootClock(symbols: Libc): number {
    if (symbols.clock_gettime(CLOCK_BOOTTIME, buffer) < 0) return NaN;
    const { seconds, nanoseconds } = timespec.fields;
    return readNumber(view, seconds) + readNumber(view, nanoseconds) / 1e9;
  }

  function isKernelsFile(symbols: Libc, clock: number): boolean {
    if (Math.abs(clock - checkedAt) < CHECK_LIFETIME) return true;
    const isProcfs = symbols.statfs(uptimeCPath, buffer) === 0 &&
      readNumber(view, statfs.fields.type) === PROC_SUPER_MAGIC;
    if (isProcfs) checkedAt = clock;
    return isProcfs;
  }

  function uptime(): number | null {
    const symbols = libc()?.symbols;
    if (!symbols) return parseProcUptime(files.text(uptimePath));
    // The kernel's file only prints this clock, and reading the file costs several times more.
    const before = bootClock(symbols);
    if (fileFollowsClock && isKernelsFile(symbols, before)) return before;

    const seconds = parseProcUptime(readText(uptimePath));
    if (seconds === null) {
      return symbols.sysinfo(buffer) < 0 ? null : readNumber(view, sysinfo.fields.uptime);
    }
    // An emulated kernel may pass its own file off as procfs, so the clock is trusted only once the
    // file has been seen to agree with it.
    const after = bootClock(symbols);
    fileFollowsClock = before - FILE_RESOLUTION <= seconds && seconds <= after &&
      isKernelsFile(symbols, after);
    return fileFollowsClock ? after : seconds;
  }

  function btime(): number {
    return Number(readText(`${procRoot}/stat`)?.match(/^btime (\d+)$/m)?.[1]);
  }

  return { uptime: fromUptime(uptime, now).uptime, bootTime: fromBootTime(btime, now).bootTime };
}
