import { assertEquals, assertThrows } from "@std/assert";
import { getrlimit, getrusage, prlimit, setrlimit, Unsupported } from "../../mod.ts";
import type { Backend } from "../../src/platform/interface/backend.ts";
import { LINUX_ABI } from "../../src/platform/linux/layouts.ts";
import { decodeLimit, encodeLimit } from "../../src/platform/posix/resource.ts";
import { useBackend } from "../../src/platform/select.ts";
import { test } from "../support/test.ts";

const SOME_PID = 2 ** 31 - 1;

function reached(): never {
  throw new Error("The call reached the system");
}

/** A platform with one limit, on which any system call fails the test. */
const TRIPWIRE: Backend = {
  name: "Testix",
  limitIds: { RLIMIT_CORE: 4 },
  calls: { getrlimit: reached, setrlimit: reached, getrusage: reached },
};

type ErrorClass = new (...args: never[]) => Error;

function assertRefuses(call: (value: never) => unknown, error: ErrorClass, values: unknown[]) {
  const restore = useBackend(TRIPWIRE);
  try {
    for (const value of values) assertThrows(() => call(value as never), error, "", String(value));
  } finally {
    restore();
  }
}

test("no bad limit reaches the system", () => {
  const setters = [
    (limits: object) => setrlimit("core", limits),
    (limits: object) => prlimit(0, "core", limits),
    (limits: object) => prlimit(SOME_PID, "core", limits),
  ];
  for (const set of setters) {
    for (const side of ["soft", "hard"]) {
      const setSide = (value: unknown) => set({ [side]: value });
      assertRefuses(setSide, RangeError, [NaN, 1.5, -2, -0.5, -Infinity, 2 ** 64, 1e300]);
      assertRefuses(setSide, TypeError, ["1", "unlimited", null, 1n, true, [1]]);
    }
    assertRefuses(set, RangeError, [{ soft: 2, hard: 1 }, { soft: -1, hard: 2 ** 63 }]);
    assertRefuses(set, TypeError, [null, 5, "5", [1, 2], { sofft: 1 }]);
  }
  assertRefuses((limits) => setrlimit("core", limits), TypeError, [undefined]);
});

test("no bad resource reaches the system", () => {
  const calls = [
    getrlimit,
    (resource: never) => setrlimit(resource, { soft: 0 }),
    (resource: never) => prlimit(SOME_PID, resource),
  ];
  for (const call of calls) {
    assertRefuses(call, RangeError, [
      "files",
      "CORE",
      "",
      "constructor",
      5,
      -1,
      4.5,
      2 ** 32 + 4,
      NaN,
    ]);
    assertRefuses(call, TypeError, [null, 4n, {}, ["core"]]);
    assertRefuses(call, Unsupported, ["swap", undefined]);
  }
});

test("no bad PID or target reaches the system", () => {
  const ofPid = (pid: number) => prlimit(pid, "core");
  assertRefuses(ofPid, RangeError, [-1, 2 ** 31, 2 ** 32, 1.5, NaN]);
  assertRefuses(ofPid, TypeError, ["0", null, undefined]);
  assertRefuses(getrusage, RangeError, ["all", "", 2, -3, 0.5, 2 ** 32, NaN]);
  assertRefuses(getrusage, TypeError, [null, true, 0n]);
});

test("where RLIM_INFINITY is 2^63 - 1, it is no limit, and no finite limit may reach it", () => {
  const infinity = 2n ** 63n - 1n;
  const { x64 } = LINUX_ABI;
  const abi = { ...x64, constants: { ...x64.constants, RLIM_INFINITY: infinity } };
  assertEquals(decodeLimit(abi, infinity), 2n ** 64n - 1n);
  assertEquals(encodeLimit(abi, 2n ** 64n - 1n), infinity);
  assertEquals(encodeLimit(abi, infinity - 1n), infinity - 1n);
  assertThrows(() => encodeLimit(abi, 2n ** 63n), RangeError);
});
