// The backends of other systems, through real FFI against C stand-ins, or on files.

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { statSync, utimesSync } from "node:fs";
import { optionalLibrary } from "../../src/ffi/library.ts";
import { runtimeFiles } from "../../src/runtime/fallback.ts";
import { lazyLibrary } from "../../src/ffi/library.ts";
import { encodeCString } from "../../src/ffi/text.ts";
import * as legacy from "../../src/platform/legacy/uptime.ts";
import { uptimeSourcesFor } from "../../src/platform/select_uptime.ts";
import { buildLibrary } from "../support/c.ts";
import { withFolder } from "../support/children.ts";
import { test } from "../support/test.ts";
import { put } from "./support.ts";

const NOW = 1_700_000_100_000;
const now = () => NOW;
const NO_FILES = { text: () => null, times: () => null };

/** The backends that `os` would get, with `path` in place of each library that they ask for. */
function backendsOn(os: string, path: string, clock = now) {
  const open = (spec) => optionalLibrary(spec && { ...spec, names: [path] });
  const host = { os, arch: "x64", open, files: NO_FILES, runtimeUptime: () => null, now: clock };
  return uptimeSourcesFor(host).backends;
}

function standIn(os: string, flags: string[] = [], clock = now) {
  const path = buildLibrary("uptime_systems", flags);
  const { set_figure, set_failure, open_controls } = lazyLibrary({
    names: [path],
    symbols: {
      set_figure: { parameters: ["i64"], result: "void" },
      set_failure: { parameters: ["buffer"], result: "void" },
      open_controls: { parameters: [], result: "i32" },
    },
  })().symbols;
  const fail = (step: string) => set_failure(encodeCString(step));
  fail("");
  return { ...backendsOn(os, path, clock), set: set_figure, fail, openControls: open_controls };
}

function assertTells(backend, uptime: number) {
  assertAlmostEquals(backend.uptime(), uptime, 1e-6);
  assertEquals(backend.bootTime(), new Date(Math.round(NOW - uptime * 1000)));
}

function assertSilent(backend) {
  assertEquals([backend.uptime(), backend.bootTime()], [null, null]);
}

const BSD_FLAGS = {
  darwin: ["-DFRACTION=int32_t"],
  freebsd: [],
  openbsd: [],
  netbsd: ["-DKERN_BOOTTIME=83", "-DPER_MICROSECOND=1000"],
  dragonfly: ["-DPER_MICROSECOND=1000"],
};

for (const [os, flags] of Object.entries(BSD_FLAGS)) {
  test(`bsd reads kern.boottime as ${os} gives it`, ["linux", "cc"], () => {
    const { bsd, osx, set, fail } = standIn(os, flags);
    set(1_700_000_000_250_000);
    assertTells(bsd, 99.75);
    assertTells(osx, 99.75);
    for (const step of ["sysctl", "size"]) {
      fail(step);
      assertSilent(bsd);
    }
  });
}

test("bsd follows a clock step, by which the kernel moves kern.boottime", ["linux", "cc"], () => {
  let wallClock = NOW;
  const { bsd, set } = standIn("freebsd", [], () => wallClock);
  set(1_700_000_000_000_000);
  assertEquals(bsd.uptime(), 100);
  wallClock += 3_600_000;
  set(1_700_003_600_000_000);
  assertEquals([bsd.uptime(), bsd.bootTime()], [100, new Date(1_700_003_600_000)]);
});

test("a boot that lies in the future gives no uptime", ["linux", "cc"], () => {
  const { bsd, set } = standIn("freebsd");
  set(1_800_000_000_000_000);
  assertEquals(bsd.uptime(), null);
});

test("windows counts past 2^32 ms, and falls back on GetTickCount", ["linux", "cc"], () => {
  const current = standIn("win32");
  current.set(2 ** 32 + 1500);
  assertTells(current.windows, 4294968.796);
  const old = standIn("win32", ["-DBEFORE_VISTA"]);
  old.set(2 ** 31 + 1500);
  assertTells(old.windows, 2147485.148);
});

test("solaris reads boot_time at either width, and closes the chain whatever fails", [
  "linux",
  "cc",
], () => {
  const { solaris, set, fail, openControls } = standIn("sunos");
  set(1_700_000_000);
  assertTells(solaris, 100);
  set(2 ** 32 + 5);
  assertEquals(solaris.bootTime(), new Date((2 ** 32 + 5) * 1000));
  for (const step of ["kstat_open", "kstat_lookup", "kstat_read", "kstat_data_lookup"]) {
    fail(step);
    assertSilent(solaris);
  }
  assertEquals(openControls(), 0);
});

for (const os of ["darwin", "freebsd", "netbsd", "sunos"]) {
  test(`posix finds the last BOOT_TIME record as ${os} gives it`, ["linux", "cc"], () => {
    const path = buildLibrary("uptime_utmpx", [`-D${os.toUpperCase()}`]);
    assertTells(backendsOn(os, path).posix, 99.75);
  });
}

test("beos, mac and riscos count in their own units", ["linux", "cc"], () => {
  const { beos, set } = standIn("haiku");
  set(2 ** 33);
  assertTells(beos, 8589.934592);
  set(6015);
  assertTells(standIn("darwin").mac, 100);
  assertTells(standIn("riscos").riscos, 60.15);
});

test("riscos gives null after its counter overflows, or if the call fails", ["linux", "cc"], () => {
  const { riscos, set, fail } = standIn("riscos");
  set(2 ** 31);
  assertSilent(riscos);
  set(100);
  fail("_kernel_swi");
  assertSilent(riscos);
});

test("a library that is missing, or lacks the function, gives null", ["linux", "cc"], () => {
  assertSilent(backendsOn("win32", "/nonexistent/kernel32.dll").windows);
  assertSilent(backendsOn("sunos", buildLibrary("ffi_probe")).solaris);
});

test("minix and plan9 read their files, and give null for any other content", () =>
  withFolder((root) => {
    const minix = legacy.minixUptime(runtimeFiles, root, now);
    const plan9 = legacy.plan9Uptime(runtimeFiles, root, now);
    for (const backend of [minix, plan9]) assertSilent(backend);
    put(`${root}/proc/uptime`, "12.5\n");
    assertTells(minix, 12.5);
    put(`${root}/dev/time`, " 1700000100  1700000100000000000     250000000000   2000000000 ");
    assertTells(plan9, 125);
    for (const text of ["", "up", "-1", "x 2 3 0", "x 2 3"]) {
      put(`${root}/proc/uptime`, text);
      put(`${root}/dev/time`, text);
      for (const backend of [minix, plan9]) assertSilent(backend);
    }
  }));

test("amiga and syllable take the boot from a file's times", () =>
  withFolder((root) => {
    const amiga = legacy.amigaUptime(runtimeFiles, `${root}/RAM:`, Date.now);
    const syllable = legacy.syllableUptime(runtimeFiles, root, now);
    for (const backend of [amiga, syllable]) assertSilent(backend);
    for (const path of ["RAM:", "dev/pty/mst/pty0"]) {
      utimesSync(put(`${root}/${path}`, ""), 1, 1_700_000_000);
    }
    assertTells(syllable, 100);
    assert(Math.abs(Number(amiga.bootTime()) - statSync(`${root}/RAM:`).ctimeMs) <= 1);
  }));
