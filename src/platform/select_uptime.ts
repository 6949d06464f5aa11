// Puts the uptime backends together. It is apart from select.ts so that the bare command loads little.

import { optionalLibrary } from "../ffi/library.ts";
import { type Files, runtimeFiles, runtimeUptime } from "../runtime/fallback.ts";
import { arch, os } from "../runtime/host.ts";
import type { BackendName, UptimeBackend } from "../types/uptime.ts";
import { BSD_UPTIME_ABI, bsdUptime } from "./bsd/uptime.ts";
import { parseProcUptime } from "./common/proc_uptime.ts";
import { illumosUptime, UPTIME_LIBKSTAT } from "./illumos/uptime.ts";
import * as legacy from "./legacy/uptime.ts";
import { LINUX_UPTIME_LIBC, linuxUptime } from "./linux/uptime.ts";
import { posixUptime, utmpxAbi } from "./posix/uptime.ts";
import { type Clock, fromUptime } from "./interface/uptime.ts";
import { UPTIME_KERNEL32, windowsUptime } from "./windows/uptime.ts";

export interface UptimeHost {
  /** As Node names them. */
  os: string;
  arch: string;
  open: typeof optionalLibrary;
  files: Files;
  runtimeUptime(): number | null;
  now: Clock;
}

export interface UptimeSources {
  backends: Readonly<Record<BackendName, UptimeBackend>>;
  /** The order in which they are asked. */
  order: readonly BackendName[];
}

const OWN_BACKENDS: Readonly<Record<string, BackendName | undefined>> = {
  linux: "linux",
  android: "linux",
  cygwin: "linux",
  darwin: "osx",
  freebsd: "bsd",
  openbsd: "bsd",
  netbsd: "bsd",
  dragonfly: "bsd",
  win32: "windows",
  sunos: "solaris",
  haiku: "beos",
  minix: "minix",
  plan9: "plan9",
  amiga: "amiga",
  syllable: "syllable",
  riscos: "riscos",
};

const NO_FILES: Files = { text: () => null, times: () => null };

export function uptimeSourcesFor(host: UptimeHost): UptimeSources {
  const { os, arch, open, now } = host;
  // Another system's names are never tried: some loaders would search the working directory,
  // "RAM:" would be a file in it, and on Windows any user can make \proc.
  const only = <T>(system: string, value: T): T | undefined => os === system ? value : undefined;
  const files = os === "win32" ? NO_FILES : host.files;
  // Any other architecture would misread the layouts.
  const withLayouts = <T>(value: T): T | undefined =>
    arch === "x64" || arch === "arm64" ? value : undefined;

  const bsdAbi = withLayouts(BSD_UPTIME_ABI[os]);
  const bsd = bsdUptime(bsdAbi, open(bsdAbi?.libc), now);
  const utmpx = withLayouts(utmpxAbi(os, arch));
  const libc = open(withLayouts(LINUX_UPTIME_LIBC[os]));
  // They are asked in this order, after the system's own. The runtime asks the kernel, so it comes
  // before utmpx, which is only a record.
  const backends = {
    runtime: fromUptime(host.runtimeUptime, now),
    linux: linuxUptime({ libc, files, procRoot: "/proc", now }),
    bsd,
    osx: bsd,
    windows: windowsUptime(open(only("win32", UPTIME_KERNEL32)), now),
    solaris: illumosUptime(open(withLayouts(only("sunos", UPTIME_LIBKSTAT))), now),
    posix: posixUptime(utmpx, open(utmpx?.libc), now),
    beos: legacy.beosUptime(open(only("haiku", legacy.LIBROOT)), now),
    minix: legacy.minixUptime(files, "", now),
    plan9: legacy.plan9Uptime(files, "", now),
    amiga: legacy.amigaUptime(only("amiga", files) ?? NO_FILES, "RAM:", now),
    syllable: legacy.syllableUptime(files, "", now),
    riscos: legacy.riscosUptime(open(only("riscos", legacy.UNIXLIB)), now),
    mac: legacy.macUptime(open(only("darwin", legacy.CORE_SERVICES)), now),
  };
  const own = OWN_BACKENDS[os];
  const rest = (Object.keys(backends) as BackendName[]).filter((name) => name !== own);
  return { backends: Object.freeze(backends), order: own ? [own, ...rest] : rest };
}

export const hostUptimeSources: UptimeSources = uptimeSourcesFor({
  os,
  arch,
  open: optionalLibrary,
  files: runtimeFiles,
  runtimeUptime,
  now: () => Date.now(),
});

/** For one reading that needs only hundredths of a second. It saves opening a library. */
export function uptimeWithoutLibrary(): number | null {
  return OWN_BACKENDS[os] === "linux" ? parseProcUptime(runtimeFiles.text("/proc/uptime")) : null;
}
