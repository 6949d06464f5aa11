import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { Unsupported } from "../../../mod.ts";
import { Struct } from "../../../src/ffi/struct.ts";
import { countDescriptors } from "../../../src/platform/bsd/descriptors.ts";
import { FREEBSD_ABI } from "../../../src/platform/bsd/freebsd/layouts.ts";
import { macAddress, prefixLength } from "../../../src/platform/bsd/interfaces.ts";
import { OPENBSD_ABI } from "../../../src/platform/bsd/openbsd/layouts.ts";
import { parseUtmp } from "../../../src/platform/bsd/openbsd/users.ts";
import { test } from "../../support/test.ts";

const SEEDED = { seed: 17, numRuns: 300 };
const encode = (text: string) => new TextEncoder().encode(text);
const concat = (parts: Uint8Array[]) => Uint8Array.from(parts.flatMap((part) => [...part]));

test("a netmask gives back its prefix length", () => {
  for (const width of [32, 128]) {
    for (let length = 0; length <= width; length++) {
      const octets = "1".repeat(length).padEnd(width, "0").match(/.{8}/g)!;
      assertEquals(prefixLength(Uint8Array.from(octets, (bits) => parseInt(bits, 2))), length);
    }
  }
});

test("a hardware address is found after a name of any length", () => {
  const property = fc.property(fc.nat(15), fc.uint8Array({ maxLength: 32 }), (nameLength, mac) => {
    const head = [0, 18, 0, 0, 0, nameLength, mac.length, 0, ...Array(nameLength).fill(0x61)];
    const sockaddr = Uint8Array.from([...head, ...mac, ...Array(60).fill(0xa5)]);
    const hex = [...mac].map((byte) => (0x100 + byte).toString(16).slice(1)).join(":");
    assertEquals(macAddress(FREEBSD_ABI.structs, sockaddr), /[^0:]/.test(hex) ? hex : null);
  });
  fc.assert(property, SEEDED);
});

const { descriptor } = FREEBSD_ABI.structs;
const count = (reply: Uint8Array) =>
  countDescriptors(reply, descriptor, (record) => record.number("size"));

test("descriptors are counted over records of any length", () => {
  const record = fc.tuple(fc.integer({ min: -6, max: 99 }), fc.integer({ min: 12, max: 1392 }));
  const property = fc.property(fc.array(record), (records) => {
    const reply = concat(records.map(([fd, size]) => {
      return new Struct(descriptor).set("fd", fd).set("size", size).bytes.subarray(0, size);
    }));
    assertEquals(count(reply), records.filter(([fd]) => fd >= 0).length);
  });
  fc.assert(property, SEEDED);
});

test("any bytes give a count of descriptors, or Unsupported", () => {
  const bytes = fc.array(fc.constantFrom(0, 0, 0, 12, 16, 0xff), { maxLength: 64 });
  const property = fc.property(bytes, (reply) => {
    try {
      return count(Uint8Array.from(reply)) <= reply.length / 12;
    } catch (error) {
      return error instanceof Unsupported;
    }
  });
  fc.assert(property, SEEDED);
});

const { utmp } = OPENBSD_ABI.structs;

test("OpenBSD's logins come back as they were written", () => {
  const word = (maxLength: number) => fc.string({ unit: "grapheme-ascii", maxLength });
  const login = fc.record({ user: word(32), line: word(8), host: word(256), seconds: fc.nat() });
  const property = fc.property(fc.array(login), fc.nat(utmp.size - 1), (logins, tornBytes) => {
    const slots = logins.map((login) => {
      const slot = new Struct(utmp).set("seconds", login.seconds);
      for (const key of ["user", "line", "host"] as const) slot.raw(key).set(encode(login[key]));
      return slot.bytes;
    });
    assertEquals(
      parseUtmp(concat([...slots, new Uint8Array(tornBytes).fill(0x61)])),
      logins.filter(({ user }) => user !== "").map(({ user, line, host, seconds }) => ({
        name: user,
        terminal: line || null,
        host: host || null,
        started: new Date(seconds * 1000),
        pid: null,
      })),
    );
  });
  fc.assert(property, SEEDED);
});

test("any bytes give logins with a name and a valid date", () => {
  const property = fc.property(fc.uint8Array({ maxLength: 1000, size: "max" }), (file) => {
    for (const { name, started } of parseUtmp(file)) assert(name && !isNaN(started.getTime()));
  });
  fc.assert(property, SEEDED);
});
