import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { formatIpv4, formatIpv6, kindCovers } from "../../../src/platform/common/addresses.ts";
import { CONNECTION_KINDS } from "../../../src/types/network.ts";
import { test } from "../../support/test.ts";

function format(groups: number[]) {
  return formatIpv6(Uint8Array.of(9, ...groups.flatMap((group) => [group >> 8, group & 255])), 1);
}

test("IPv4 is dotted decimal", () => {
  assertEquals(formatIpv4(Uint8Array.of(9, 127, 0, 255, 1), 1), "127.0.255.1");
});

test("IPv6 shortens the first longest run of zeros, and never a single one", () => {
  assertEquals(format([0, 0, 0, 0, 0, 0, 0, 0]), "::");
  assertEquals(format([0, 0, 0, 0, 0, 0, 0, 1]), "::1");
  assertEquals(format([0xfe80, 0, 0, 0, 0, 0, 0, 0]), "fe80::");
  assertEquals(format([1, 0, 0, 2, 3, 0, 0, 4]), "1::2:3:0:0:4");
  assertEquals(format([1, 0, 0, 2, 0, 0, 0, 4]), "1:0:0:2::4");
  assertEquals(format([1, 0, 2, 3, 4, 5, 6, 0xabc]), "1:0:2:3:4:5:6:abc");
});

test("an IPv4-mapped address ends in dotted decimal", () => {
  assertEquals(format([0, 0, 0, 0, 0, 0xffff, 0x7f00, 1]), "::ffff:127.0.0.1");
  assertEquals(format([0, 0, 0, 0, 0, 0xffff, 0, 0]), "::ffff:0.0.0.0");
  assertEquals(format([0, 0, 0, 0, 1, 0xffff, 0x7f00, 1]), "::1:ffff:7f00:1");
});

test("any other IPv6 address is written as the URL parser writes it", () => {
  const group = fc.oneof(fc.constant(0), fc.integer({ min: 1, max: 0xfffe }));
  fc.assert(
    fc.property(fc.array(group, { minLength: 8, maxLength: 8 }), (groups) => {
      const { hostname } = new URL(`http://[${groups.map((n) => n.toString(16)).join(":")}]`);
      assertEquals(`[${format(groups)}]`, hostname);
    }),
    { seed: 8, numRuns: 1000 },
  );
});

test("each kind covers its families and types", () => {
  const kinds = (...[family, type]: ["ipv4" | "ipv6" | "unix", "stream" | "datagram"]) =>
    CONNECTION_KINDS.filter((kind) => kindCovers(kind, family, type));
  assertEquals(kinds("ipv4", "stream"), ["inet", "tcp", "all", "inet4", "tcp4"]);
  assertEquals(kinds("ipv6", "datagram"), ["inet", "udp", "all", "inet6", "udp6"]);
  assertEquals(kinds("unix", "stream"), ["unix", "all"]);
  assertEquals(kinds("unix", "datagram"), ["unix", "all"]);
});
