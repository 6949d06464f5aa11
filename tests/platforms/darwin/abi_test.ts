import { assertEquals } from "@std/assert";
import { readFileSync } from "node:fs";
import { APPLE_SILICON_ABI, DARWIN_ABI } from "../../../src/platform/darwin/layouts.ts";
import {
  CORE_FOUNDATION,
  FRAMEWORK_ABI,
  IOKIT,
} from "../../../src/platform/darwin/iokit/symbols.ts";
import { LIBSYSTEM } from "../../../src/platform/darwin/symbols.ts";
import { test } from "../../support/test.ts";
import { abiMismatches, testAbi } from "../support/abi.ts";
import { CLANG } from "../support/targets.ts";

const HEADERS = {
  includes: [
    ...["errno.h", "fcntl.h", "libproc.h", "mach/mach.h", "pwd.h", "signal.h", "stdlib.h"],
    ...["sys/event.h", "sys/mount.h", "sys/sysctl.h", "time.h", "unistd.h", "utmpx.h"],
    ...["ifaddrs.h", "malloc/malloc.h", "net/if_dl.h", "sys/sockio.h"],
  ],
  prelude: ["socket_tables.h", "xnu_private.h", "frameworks.h"]
    .map((file) => readFileSync(new URL(file, import.meta.url), "utf8")).join("\n"),
};

for (const arch of ["x64", "arm64"] as const) {
  const target = { os: "darwin", arch } as const;
  testAbi({ ...HEADERS, target, table: DARWIN_ABI, libraries: [LIBSYSTEM[arch]] });
}

const APPLE_SILICON = { ...HEADERS, target: { os: "darwin", arch: "arm64" } } as const;
const FRAMEWORKS = [CORE_FOUNDATION, IOKIT];

testAbi({ ...APPLE_SILICON, label: "the tables of Apple silicon", table: APPLE_SILICON_ABI });

// There is no export list of these two, and frameworks.h is ours: they are only simulated.
testAbi({
  ...APPLE_SILICON,
  label: "the frameworks' constants",
  table: FRAMEWORK_ABI,
  libraries: FRAMEWORKS,
  harmless: FRAMEWORKS.map(({ names }) => `${names}: the system has no such library`),
});

test("macOS: the frameworks' functions are bound as frameworks.h declares them", [CLANG], () => {
  // Under a name that has an export list, the check goes on to the prototypes.
  const { names } = LIBSYSTEM.arm64;
  const libraries = FRAMEWORKS.map(({ symbols }) => ({ names, symbols }));
  const unexported = FRAMEWORKS.flatMap(({ symbols }) => Object.keys(symbols))
    .map((symbol) => `${symbol} is not exported by ${names}`);
  assertEquals(abiMismatches({ ...APPLE_SILICON, libraries }), unexported);
});

test("macOS: an offset that is changed by hand is found", [CLANG], () => {
  const { kinfo_proc } = DARWIN_ABI.structs;
  const fields = { ...kinfo_proc.fields, ppid: { ...kinfo_proc.fields.ppid, offset: 564 } };
  const table = { constants: {}, structs: { kinfo_proc: { ...kinfo_proc, fields } } };
  assertEquals(abiMismatches({ ...HEADERS, target: { os: "darwin", arch: "arm64" }, table }), [
    "offset of kp_eproc.e_ppid in struct kinfo_proc: the table has 564, the headers 560",
  ]);
});

test("macOS: Apple silicon's names would be found wrong on Intel", [CLANG], () => {
  const target = { os: "darwin", arch: "x64" } as const;
  assertEquals(abiMismatches({ ...HEADERS, target, libraries: [LIBSYSTEM.arm64] }), [
    "statfs is bound, but the headers call statfs$INODE64",
    "getfsstat is bound, but the headers call getfsstat$INODE64",
  ]);
});
