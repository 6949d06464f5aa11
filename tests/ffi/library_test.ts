import { assertEquals, assertRejects, assertStringIncludes, assertThrows } from "@std/assert";
import { copyFileSync } from "node:fs";
import { Unsupported } from "../../src/errors.ts";
import { koffiAdapter } from "../../src/ffi/koffi.ts";
import { addressOf, allocate, lazyLibrary, readMemory } from "../../src/ffi/library.ts";
import { decode } from "../../src/ffi/text.ts";
import { once } from "../../src/memo.ts";
import { os } from "../../src/runtime/host.ts";
import { buildLibrary } from "../support/c.ts";
import { withFolder } from "../support/children.ts";
import { isolated } from "../support/isolated.ts";
import { runtime } from "../support/runtime.ts";
import { test } from "../support/test.ts";

const NEEDS = ["posix", "cc"];

const ERRNO_SYMBOLS: Record<string, string> = {
  darwin: "__error",
  freebsd: "__error",
  netbsd: "__errno",
  openbsd: "__errno",
  sunos: "___errno",
};

const probe = once(() =>
  lazyLibrary({
    names: ["libhostpulse-absent.so", buildLibrary("ffi_probe")],
    errnoSymbol: ERRNO_SYMBOLS[os] ?? "__errno_location",
    symbols: {
      echo_u64: { parameters: ["u64"], result: "u64" },
      signed: { name: "echo_i64", parameters: ["i64"], result: "i64" },
      is_null: { parameters: ["buffer"], result: "i32" },
      fill: { parameters: ["buffer", "usize"], result: "void" },
      address_of: { parameters: ["buffer"], result: "usize" },
      greeting: { parameters: [], result: "usize" },
      fail_with: { parameters: ["i32"], result: "i32" },
      await_flag: { parameters: ["buffer"], result: "i64", nonblocking: true },
      absent: { parameters: [], result: "i32", optional: true },
      as_unsigned: { name: "echo_u64", parameters: ["u32"], result: "u32" },
      as_signed: { name: "echo_u64", parameters: ["i32"], result: "i32" },
    },
  })()
);

test("64-bit values cross whole, and come back as bigints", NEEDS, () => {
  const { echo_u64, signed } = probe().symbols;
  for (const value of [0n, 2n ** 53n + 1n, 2n ** 64n - 1n]) assertEquals(echo_u64(value), value);
  for (const value of [-1n, -(2n ** 63n)]) assertEquals(signed(value), value);
  assertEquals(signed(-100), -100n);
  assertEquals(echo_u64(2 ** 40), 2n ** 40n);
});

test("one function binds under two signatures, and -1 wraps to 64 bits as in C", NEEDS, () => {
  const { echo_u64, as_unsigned, as_signed } = probe().symbols;
  assertEquals([echo_u64(-1), echo_u64(-1n)], [2n ** 64n - 1n, 2n ** 64n - 1n]);
  assertEquals([as_unsigned(2 ** 32 - 1), as_signed(-1)], [2 ** 32 - 1, -1]);
});

test("a buffer is written in place, from its own offset, and null is NULL", NEEDS, () => {
  const bytes = new Uint8Array(5);
  probe().symbols.fill(bytes.subarray(1), 3);
  assertEquals([...bytes], [0, 7, 7, 7, 0]);
  assertEquals([probe().symbols.is_null(null), probe().symbols.is_null(bytes)], [1, 0]);
});

test("addresses agree with C's, and native memory can be read", NEEDS, () => {
  const bytes = allocate(8).subarray(2);
  assertEquals(addressOf(bytes), probe().symbols.address_of(bytes));
  assertEquals(decode(readMemory(probe().symbols.greeting(), 5)), "hello");
});

test("errno is that of the last call, and can be cleared", NEEDS, () => {
  const library = probe();
  for (let code = 1; code < 50_000; code++) {
    library.symbols.fail_with(code);
    assertEquals(library.errno(), code);
  }
  library.clearErrno();
  assertEquals(library.errno(), 0);
});

test(
  "a nonblocking call takes another thread on Deno, and is refused elsewhere",
  NEEDS,
  async () => {
    const flag = allocate(1);
    if (runtime !== "deno") {
      return void await assertRejects(
        () => probe().symbols.await_flag(flag),
        TypeError,
      );
    }
    const pending = probe().symbols.await_flag(flag);
    setTimeout(() => flag[0] = 9);
    assertEquals(await pending, 9n);
  },
);

test("an optional symbol that is missing is null; a required one is Unsupported", NEEDS, () => {
  assertEquals(probe().symbols.absent, null);
  const symbols = { absent: { parameters: [], result: "i32" } } as const;
  assertThrows(lazyLibrary({ names: [buildLibrary("ffi_probe")], symbols }), Unsupported);
});

test("a library is opened by the first use, and its absence is explained", () => {
  const open = lazyLibrary({ names: ["libhostpulse-absent.so"], symbols: {} });
  assertStringIncludes(assertThrows(open, Unsupported).message, "libhostpulse-absent.so");
});

test("a system name is never looked for in the working directory", ["linux", "cc"], async () => {
  await withFolder(async (cwd) => {
    const name = "libhostpulse-planted.so";
    copyFileSync(buildLibrary("ffi_probe"), `${cwd}/${name}`);
    const opens = (path: string) =>
      isolated(new URL("scenarios.ts", import.meta.url), "opens", { cwd, args: [path] });
    assertEquals([await opens(name), await opens(`${cwd}/${name}`)], [false, true]);
  });
});

test("koffi's handle of a library is loaded once and kept", () => {
  const loaded: string[] = [];
  const { open } = koffiAdapter({ load: (path: string) => ({ count: loaded.push(path) }) });
  for (const path of ["a.so", "b.so", "a.so"]) open(path, { names: [path], symbols: {} });
  assertEquals(loaded, ["a.so", "b.so"]);
});

test("koffi binds a function once for each signature, and keeps it", () => {
  const bound: string[] = [];
  const func = (_: string, name: string, result: string) => {
    bound.push(`${result} ${name}`);
    return () => 0;
  };
  const { open } = koffiAdapter({ load: () => ({ func }) });
  for (const [name, result] of [["a", "i32"], ["b", "i32"], ["a", "u32"], ["a", "i32"]] as const) {
    open("a.so", { names: [], symbols: { call: { name, parameters: [], result } } });
  }
  assertEquals(bound, ["int32_t a", "int32_t b", "uint32_t a"]);
});

test("a garbage collection while a symbol is found missing does no harm", NEEDS, async () => {
  const answered = await isolated(new URL("scenarios.ts", import.meta.url), "rebinds", {
    args: [buildLibrary("ffi_probe"), 300],
    // This has Bun collect after every 13th allocation that takes the slow path.
    env: { BUN_JSC_slowPathAllocsBetweenGCs: "13" },
  });
  assertEquals(answered, 300);
});
