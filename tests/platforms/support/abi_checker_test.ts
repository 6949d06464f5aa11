// The checker must fail when a table is wrong. Each case changes one thing in a right one.

import { assertEquals, assertMatch, assertThrows } from "@std/assert";
import { type Field, i32, i64, layout } from "../../../src/ffi/struct.ts";
import type { SymbolDefinition } from "../../../src/ffi/symbols.ts";
import type { AbiTable } from "../../../src/platform/interface/abi.ts";
import { test } from "../../support/test.ts";
import { abiMismatches } from "./abi.ts";
import { CLANG, type Target } from "./targets.ts";

const NETBSD: Target = { os: "netbsd", arch: "arm64" };
const includes = ["errno.h", "fcntl.h", "signal.h", "sys/resource.h", "sys/time.h"];

function timeval(size: number, micros: Field) {
  return { timeval: layout("struct timeval", size, { tv_sec: i64(0), tv_usec: micros }) };
}

const RIGHT: AbiTable = {
  constants: { RUSAGE_CHILDREN: -1, RLIM_INFINITY: 2n ** 63n - 1n },
  structs: timeval(16, i32(8)),
  errnos: { EAGAIN: 35 },
  signals: { SIGSTOP: 17 },
  limitIds: { RLIMIT_AS: 10 },
};

const WRONG: [Partial<AbiTable>, string][] = [
  [{ structs: timeval(12, i32(8)) }, "size of struct timeval: the table has 12, the headers 16"],
  [
    { structs: timeval(16, i32(12)) },
    "offset of tv_usec in struct timeval: the table has 12, the headers 8",
  ],
  [
    { structs: timeval(16, i64(8)) },
    "width of tv_usec in struct timeval: the table has 8, the headers 4",
  ],
  [
    { constants: { RLIM_INFINITY: 2n ** 63n - 2n } },
    "RLIM_INFINITY: the table has 9223372036854775806, the headers 9223372036854775807",
  ],
  [{ constants: { O_RDONLY: 2 ** 32 } }, "O_RDONLY: the table has 4294967296, the headers 0"],
  [{ constants: { MADE_UP: 1 } }, "MADE_UP: use of undeclared identifier 'MADE_UP'"],
  [{ errnos: { EAGAIN: 11 } }, "EAGAIN: the table has 11, the headers 35"],
  [{ signals: { SIGSTOP: 19 } }, "SIGSTOP: the table has 19, the headers 17"],
  [{ limitIds: { RLIMIT_AS: 9 } }, "RLIMIT_AS: the table has 9, the headers 10"],
];

test("the checker finds one changed size, offset, width or constant", [CLANG], () => {
  assertEquals(abiMismatches({ target: NETBSD, includes, table: RIGHT }), []);
  for (const [change, mismatch] of WRONG) {
    const table = { ...RIGHT, ...change };
    assertEquals(abiMismatches({ target: NETBSD, includes, table }), [mismatch]);
  }
});

function bind(target: Target, library: string, symbol: SymbolDefinition, prelude?: string) {
  const libraries = [{ names: [library], symbols: { symbol } }];
  const headers = target.os === "win32" ? [] : includes;
  return abiMismatches({ target, includes: headers, prelude, libraries });
}

test("the checker finds a symbol that the headers rename or declare otherwise", [CLANG], () => {
  const right = { name: "__getrusage50", parameters: ["i32", "buffer"], result: "i32" } as const;
  const changed = (change: Partial<SymbolDefinition>) =>
    bind(NETBSD, "libc.so.12", { ...right, ...change }).join("\n");
  assertEquals(changed({}), "");
  assertEquals(
    changed({ name: "getrusage" }),
    "getrusage is bound, but the headers call __getrusage50",
  );
  assertMatch(changed({ parameters: ["i32"] }), /but takes \(i32,ptr\)$/);
  assertMatch(changed({ parameters: ["buffer", "i32"] }), /but takes \(i32,ptr\)$/);
  assertMatch(changed({ result: "i64" }), /is bound to give i64, but gives i32$/);
});

test("the checker finds variadic arguments on Apple silicon", [CLANG], () => {
  const fcntl = { name: "fcntl", parameters: ["i32", "i32", "buffer"], result: "i32" } as const;
  assertEquals(bind({ os: "darwin", arch: "x64" }, "libSystem.B.dylib", fcntl), []);
  assertEquals(bind({ os: "darwin", arch: "arm64" }, "libSystem.B.dylib", fcntl), [
    "fcntl takes its variadic arguments on the stack",
  ]);
});

/** A function that each library has, and one of another system or library that it lacks. */
const EXPORTS: [Omit<Target, "arch">, string, string, string][] = [
  [{ os: "linux" }, "libc.so.6", "gnu_get_libc_version", "kqueue"],
  [{ os: "linux", libc: "musl" }, "libc.so.6", "epoll_create1", "gnu_get_libc_version"],
  [{ os: "darwin" }, "/usr/lib/libSystem.B.dylib", "proc_pidinfo", "epoll_create1"],
  [{ os: "freebsd" }, "libc.so.7", "sysctlbyname", "kinfo_getproc"],
  [{ os: "openbsd" }, "libc.so", "pledge", "sysctlbyname"],
  [{ os: "netbsd" }, "libc.so.12", "sysctlbyname", "pledge"],
  [{ os: "win32" }, "kernel32.dll", "OpenProcess", "NtSuspendProcess"],
];

test("the checker finds a symbol that is declared but not exported", [CLANG], () => {
  for (const [system, library, present, absent] of EXPORTS) {
    for (const arch of ["x64", "arm64"] as const) {
      const faults = (name: string) =>
        bind(
          { ...system, arch },
          library,
          { name, parameters: [], result: "void" },
          `void ${name}(void);`,
        );
      assertEquals(faults(present), []);
      assertEquals(faults(absent), [`${absent} is not exported by ${library}`]);
    }
  }
});

test("headers that do not compile are an error, not a pass", [CLANG], () => {
  const check = { target: NETBSD, includes: ["linux/pidfd.h"], table: RIGHT };
  assertThrows(() => abiMismatches(check), Error, "do not compile");
});
