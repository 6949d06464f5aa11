import { assertEquals, assertThrows } from "@std/assert";
import { SystemCallError } from "../../../src/errors.ts";
import { UNLIMITED } from "../../../src/platform/interface/limits.ts";
import { illumosBackend } from "../../../src/platform/illumos/backend.ts";
import { ILLUMOS_ABI } from "../../../src/platform/illumos/layouts.ts";
import { ILLUMOS_LIBC } from "../../../src/platform/illumos/symbols.ts";
import { contractSuite } from "../../contract/suite.ts";
import { test } from "../../support/test.ts";
import { standIn } from "../stand_in/build.ts";
import { CLANG } from "../support/targets.ts";

const kit = standIn({
  target: { os: "sunos", arch: "x64" },
  sources: [new URL("c/unix.c", import.meta.url)],
  includeDirs: [new URL("c", import.meta.url)],
  shared: false,
});
const backend = illumosBackend({ libc: kit.library(ILLUMOS_LIBC) });

contractSuite({ label: "illumos stand-in", os: "sunos", backend });

test("illumos: a finite limit cannot be one of the special values", ["linux", CLANG], () => {
  const { RLIMIT_CORE } = ILLUMOS_ABI.limitIds;
  const { getrlimit, setrlimit } = backend.calls;
  const before = getrlimit!(RLIMIT_CORE);
  for (const soft of [UNLIMITED - 2n, UNLIMITED - 1n]) {
    assertThrows(() => setrlimit!(RLIMIT_CORE, { soft, hard: UNLIMITED }), RangeError);
  }
  assertEquals(getrlimit!(RLIMIT_CORE), before);
});

test("illumos: an errno is read in the system's own numbers", ["linux", CLANG], () => {
  const error = assertThrows(() => backend.calls.diskUsage!("x".repeat(300)), SystemCallError);
  assertEquals([error.code, error.errno], ["ENAMETOOLONG", 78]);
});
