// The parts of the Windows backend that need no Windows.

import { assert, assertEquals, assertInstanceOf, assertStringIncludes } from "@std/assert";
import fc from "fast-check";
import { AccessDenied, NoSuchProcess, SystemCallError, Unsupported } from "../../../mod.ts";
import { ZombieProcess } from "../../../mod.ts";
import { Struct } from "../../../src/ffi/struct.ts";
import { parsePowerStatus } from "../../../src/platform/windows/battery.ts";
import { toMicroseconds } from "../../../src/platform/windows/clocks.ts";
import { C } from "../../../src/platform/windows/constants.ts";
import { broadcastAddress } from "../../../src/platform/windows/interfaces.ts";
import { STRUCTS } from "../../../src/platform/windows/layouts.ts";
import { splitCommandLine } from "../../../src/platform/windows/process/command_line.ts";
import { countResident, permissionsOf } from "../../../src/platform/windows/process/memory_maps.ts";
import { suspensionDepth } from "../../../src/platform/windows/process/signals.ts";
import { parseWorkingSet } from "../../../src/platform/windows/process/working_set.ts";
import { parseSocketAddress } from "../../../src/platform/windows/socket_tables.ts";
import { statusError } from "../../../src/platform/windows/status.ts";
import { parseClientAddress } from "../../../src/platform/windows/users.ts";
import * as wide from "../../../src/platform/windows/wide.ts";
import { test } from "../../support/test.ts";

const SEEDED = { seed: 1, numRuns: 500 };

test("arguments that are quoted by Windows' rules split back into themselves", () => {
  const quote = (text: string) => `"${text.replace(/(\\*)"/g, '$1$1\\"').replace(/\\+$/, "$&$&")}"`;
  const argument = fc.string({ unit: fc.constantFrom('"', "\\", " ", "\t", "a", "😀") });
  fc.assert(
    fc.property(fc.array(argument), (parts) => {
      const line = ['"C:\\a b\\"', ...parts.map(quote)].join(" ");
      assertEquals(splitCommandLine(line), ["C:\\a b\\", ...parts]);
    }),
    SEEDED,
  );
  assertEquals(splitCommandLine(""), []);
});

test("text survives UTF-16, and a lone surrogate becomes U+FFFD", () => {
  const text = fc.string({ unit: fc.constantFrom("a", "é", "Ā", "日", "😀"), minLength: 1 });
  fc.assert(
    fc.property(fc.array(text, { minLength: 1 }), (texts) => {
      const list = wide.encodeWideString(`${texts.join("\0")}\0\0left over`);
      assertEquals([wide.decodeWideString(list), wide.decodeWideList(list)], [texts[0], texts]);
    }),
    SEEDED,
  );
  assertEquals(wide.decodeWideString(wide.encodeWideString("\ufeffa\ud800b")), "\ufeffa\ufffdb");
});

test("creation times one microsecond apart have different stamps", () => {
  const year2200 = BigInt(Date.UTC(2200, 0) - Date.UTC(1601, 0)) * 10_000n;
  assertEquals(toMicroseconds(year2200), Date.UTC(2200, 0) * 1000);
  assertEquals(toMicroseconds(year2200 + 10n) - toMicroseconds(year2200), 1);
});

test("resuming undoes the suspensions of the whole process, not those of one thread", () => {
  const cases: [counts: number[], depth: number][] = [
    [[0, 0], 0],
    [[0, 1], 0],
    [[3, 3], 3],
    [[2, 1], 1],
    [[2, 2, 0], 2],
    [[], 1],
  ];
  for (const [counts, depth] of cases) assertEquals(suspensionDepth(counts), depth, `${counts}`);
});

test("each status becomes the error that names its cause", () => {
  const classes = [
    [C.STATUS_INVALID_CID, NoSuchProcess],
    [C.STATUS_PROCESS_IS_TERMINATING, ZombieProcess],
    [C.STATUS_ACCESS_DENIED, AccessDenied],
    [C.STATUS_PRIVILEGE_NOT_HELD, AccessDenied],
    [C.STATUS_PROCESS_IS_PROTECTED, AccessDenied],
    [C.STATUS_INVALID_INFO_CLASS, Unsupported],
    [C.STATUS_NO_MEMORY, SystemCallError],
  ] as const;
  for (const [status, expected] of classes) {
    assert(statusError(status, "Call", { pid: 8 }).constructor === expected, expected.name);
  }
  const unknown = statusError(0xc0001234, "Call", { path: "a\nb" }) as SystemCallError;
  assertInstanceOf(unknown, SystemCallError);
  assertEquals([unknown.errno, unknown.syscall, unknown.code], [0xc0001234, "Call", "EIO"]);
  assertStringIncludes(unknown.message, '"a\\nb"');
  assertStringIncludes(unknown.message, "0xc0001234");
});

const someBytes = (length: number) => fc.uint8Array({ minLength: length, maxLength: length });

test("a working set's pages come back as they were packed, and a false count reads no further", () => {
  const page = fc.record({
    number: fc.integer({ min: 0, max: 2 ** 35 }),
    protection: fc.nat(31),
    sharers: fc.nat(7),
    isShareable: fc.boolean(),
  });
  fc.assert(
    fc.property(fc.array(page), fc.nat(), (pages, surplus) => {
      const packed = pages.map(({ number, protection, sharers, isShareable }) =>
        BigInt(number) << 12n | BigInt(protection | sharers << 5 | +isShareable << 8)
      );
      const reply = BigUint64Array.of(BigInt(pages.length + surplus), ...packed);
      assertEquals(
        [...parseWorkingSet(new Uint8Array(reply.buffer))],
        pages.map(({ number, sharers, isShareable }) => ({
          address: number * 4096,
          isShareable,
          isUnique: !isShareable || sharers < 2,
        })),
      );
    }),
    SEEDED,
  );
});

test("each resident page counts for the map that holds it, and for no other", () => {
  const address = fc.nat(60).map((page) => page * 4096);
  const page = fc.record({ address, isUnique: fc.boolean(), isShareable: fc.boolean() });
  const range = fc.record({ gap: fc.nat(2), size: fc.integer({ min: 1, max: 9 }) });
  fc.assert(
    fc.property(fc.array(range), fc.array(page), (ranges, pages) => {
      let end = 0n;
      const maps = ranges.map(({ gap, size }) => {
        const start = end + BigInt(gap * 4096);
        end = start + BigInt(size * 4096);
        const sizes = { rss: null, pss: null, uss: null, swap: null };
        return { start, end, permissions: "", path: null, ...sizes };
      });
      countResident(maps, pages);
      for (const { start, end, rss, uss } of maps) {
        const within = pages.filter(({ address }) => address >= start && address < end);
        const unique = within.filter(({ isUnique }) => isUnique);
        assertEquals<unknown>([rss, uss], [within.length * 4096, unique.length * 4096]);
      }
    }),
    SEEDED,
  );
});

test("each protection has its letters", () => {
  const cases = [
    [C.MEM_PRIVATE, C.PAGE_READWRITE, "rw-p"],
    [C.MEM_PRIVATE, C.PAGE_READWRITE | C.PAGE_GUARD, "---p"],
    [C.MEM_PRIVATE, C.PAGE_EXECUTE, "--xp"],
    [C.MEM_PRIVATE, C.PAGE_EXECUTE_READWRITE, "rwxp"],
    [C.MEM_MAPPED, C.PAGE_READONLY, "r--s"],
    [C.MEM_MAPPED, C.PAGE_WRITECOPY, "rw-p"],
    [C.MEM_MAPPED, C.PAGE_EXECUTE_WRITECOPY, "rwxp"],
  ] as const;
  for (const [type, protection, expected] of cases) {
    const region = new Struct(STRUCTS.region).set("type", type).set("protection", protection);
    assertEquals(permissionsOf(region).slice(0, 3), "---");
    assertEquals(permissionsOf(region.set("state", C.MEM_COMMIT)), expected);
  }
});

test("any power status gives a sound battery or none, and an unknown figure is null", () => {
  fc.assert(
    fc.property(someBytes(STRUCTS.power.size), (bytes) => {
      const battery = parsePowerStatus(bytes);
      assertEquals(battery === null, bytes[1] >= 128 || bytes[2] === 255);
      assert(!battery || battery.percent <= 100 && !(battery.pluggedIn && battery.timeLeft));
    }),
    SEEDED,
  );
  const status = new Struct(STRUCTS.power).set("percent", 50).set("line", 255);
  const unknown = { percent: 50, pluggedIn: null, timeLeft: null };
  assertEquals(parsePowerStatus(status.set("secondsLeft", 2 ** 32 - 1).bytes), unknown);
  const plugged = { ...unknown, pluggedIn: true };
  assertEquals(parsePowerStatus(status.set("flags", C.BATTERY_FLAG_CHARGING).bytes), plugged);
  const charging = status.set("flags", 0).set("secondsLeft", 60).set("line", 1);
  assertEquals(parsePowerStatus(charging.bytes), plugged);
});

test("a broadcast address has all of its host bits set", () => {
  fc.assert(
    fc.property(someBytes(4), fc.nat(32), (ipv4, length) => {
      const bits = [...ipv4].map((byte) => byte.toString(2).padStart(8, "0")).join("");
      const bytes = bits.slice(0, length).padEnd(32, "1").match(/.{8}/g)!;
      const expected = length > 30 ? null : bytes.map((byte) => parseInt(byte, 2)).join(".");
      assertEquals(broadcastAddress(ipv4, length), expected);
    }),
    SEEDED,
  );
});

test("an IPv6 address is read from a socket address, and from a client's at either offset", () => {
  const routable = someBytes(15).map((rest) => Uint8Array.of(0x20, ...rest));
  fc.assert(
    fc.property(routable, fc.nat(65535), (ipv6, port) => {
      const groups = [...ipv6].map((byte) => byte.toString(16).padStart(2, "0")).join("");
      const address = new URL(`http://[${groups.match(/.{4}/g)!.join(":")}]`).hostname.slice(1, -1);
      const socket = Uint8Array.of(23, 0, port >> 8, port, 0, 0, 0, 0, ...ipv6, 0, 0, 0, 0);
      assertEquals(parseSocketAddress(socket), { family: "ipv6", address, port });
      for (const offset of [0, 2]) {
        const client = new Struct(STRUCTS.clientAddress).set("family", C.AF_INET6);
        client.raw("address").set(ipv6, offset);
        assertEquals(parseClientAddress(client.bytes), address);
      }
    }),
    SEEDED,
  );
  assertEquals(parseSocketAddress(new Uint8Array(28).fill(1)), null);
  assertEquals(parseClientAddress(new Uint8Array(24).fill(1)), null);
});
