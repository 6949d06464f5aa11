import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { Unsupported } from "../../../src/errors.ts";
import { Struct } from "../../../src/ffi/struct.ts";
import { CONSTANTS } from "../../../src/platform/darwin/constants.ts";
import { parseInterfaceTable } from "../../../src/platform/darwin/interfaces.ts";
import { STRUCTS } from "../../../src/platform/darwin/layouts.ts";
import { decodeSocket, parseSocketTable } from "../../../src/platform/darwin/socket_records.ts";
import { parseStartStrings } from "../../../src/platform/darwin/start_strings.ts";
import { test } from "../../support/test.ts";

const SEEDED = { seed: 7, numRuns: 500 };
const encode = (text: string) => new TextEncoder().encode(text);

/** As the kernel left them, and after the C library has wiped some. */
const KERNEL_STRINGS = ["pfz=0x7ff\0stack_guard=0x1\0", "\0\0\0\0\0\0ptr_munge=\0main_stack=\0"];

function padded(text: string) {
  return text + "\0".repeat(-encode(text).length & 7);
}

function parse(path: string, count: number, strings: string, kernel: string | null) {
  const area = padded(`${path}\0`) + strings;
  const reply = encode("\0\0\0\0" + (kernel === null ? area : padded(area) + kernel));
  new DataView(reply.buffer).setInt32(0, count, true);
  const parsed = parseStartStrings(reply);
  return { ...parsed, environ: parsed.environ() };
}

test("macOS: any path, arguments and environment come back as they went in", () => {
  const word = fc.string({ unit: fc.constantFrom("a", " ", "é", "\n", "="), maxLength: 9 });
  const looksLikeTitle = ([, ...rest]: string[]) =>
    rest.length > 0 && rest.every((text) => text === "" || /^a[aé]*=/.test(text));
  fc.assert(
    fc.property(
      word.map((name) => `/${name}`),
      fc.array(word, { maxLength: 5 }).filter((argv) => !looksLikeTitle(argv)),
      fc.array(word.map((value) => `V=${value}`), { maxLength: 3 }),
      fc.constantFrom(...KERNEL_STRINGS, null),
      (path, cmdline, variables, kernel) => {
        const environ = kernel === null ? null : variables;
        const strings = [...cmdline, ...environ ?? []].map((text) => `${text}\0`).join("");
        assertEquals(parse(path, cmdline.length, strings, kernel), { path, cmdline, environ });
      },
    ),
    SEEDED,
  );
});

test("macOS: a title is one string, and the environment behind it is still found", () => {
  for (const count of [1, 2, 3, 6]) {
    assertEquals(parse("/bin/node", count, `w${"\0".repeat(14)}A=1\0`, KERNEL_STRINGS[1]), {
      path: "/bin/node",
      cmdline: ["w"],
      environ: ["A=1"],
    });
  }
});

test("macOS: a title of any length takes no variable into the arguments", () => {
  const variable = fc.constantFrom("TOKEN=a b", "_=/bin/node", "npm_config_@a:b=1", "lower=");
  fc.assert(
    fc.property(
      fc.array(fc.constantFrom("server.js", "-p", "1"), { minLength: 1, maxLength: 5 }),
      fc.nat(6),
      fc.array(variable, { maxLength: 6 }),
      fc.constantFrom(...KERNEL_STRINGS),
      (args, unused, environ, kernel) => {
        const space = ["node", ...args].join(" ").length;
        const title = "t".repeat(Math.max("node ".length, space - unused));
        const strings = title.padEnd(space + 1, "\0") + environ.map((text) => `${text}\0`).join("");
        const path = "/opt/bin/node";
        const parsed = parse(path, 1 + args.length, strings, kernel);
        assertEquals(parsed, { path, cmdline: [title], environ });
        // Of a restricted program, the kernel gives only as many strings as it had arguments.
        const cut = strings.split("\0").slice(0, 1 + args.length).join("\0");
        assertEquals(parse(path, 1 + args.length, `${cut}\0`, null).cmdline, [title]);
      },
    ),
    SEEDED,
  );
});

test("macOS: a program's own NAME=value arguments stay arguments", () => {
  for (const first of ["make", "/usr/bin/make", "/Library/Developer Tools/make", "-make", "m"]) {
    const cmdline = [first, "CC=clang", "V=1"];
    const parsed = parse("/usr/bin/make", 3, `${cmdline.join("\0")}\0A=1\0`, KERNEL_STRINGS[1]);
    assertEquals([parsed.cmdline, parsed.environ], [cmdline, ["A=1"]]);
  }
  const renamed = ["a longer name", "--port=1"];
  assertEquals(parse("/bin/node", 2, `${renamed.join("\0")}\0`, null).cmdline, renamed);
});

test("macOS: no reply makes a parser fail or hang, other than as Unsupported", () => {
  const bytes = fc.array(fc.constantFrom(0, 0, 0, 1, 4, 24, 97, 216, 255), { maxLength: 600 });
  fc.assert(
    fc.property(bytes.map((list) => Uint8Array.from(list)), (reply) => {
      const { cmdline, environ } = parseStartStrings(reply);
      assert([...cmdline, ...environ() ?? []].every((text) => !text.includes("\0")));
      try {
        parseSocketTable("udp", reply);
      } catch (error) {
        assert(error instanceof Unsupported, String(error));
      }
    }),
    SEEDED,
  );
});

test("macOS: any table of interfaces gives its named records, or is Unsupported", () => {
  const layout = STRUCTS.ifmibdata;
  const row = fc.tuple(fc.constantFrom("", "lo0", "bridge100", "x".repeat(15)), fc.maxSafeNat());
  fc.assert(
    fc.property(fc.array(row), fc.integer({ min: 1, max: layout.size - 1 }), (rows, extra) => {
      const table = new Uint8Array(rows.length * layout.size + extra);
      for (const [index, [name, count]] of rows.entries()) {
        const record = new Struct(layout, table, index * layout.size).set("bytesSent", count);
        record.raw("name").set(encode(name));
      }
      const parsed = parseInterfaceTable(table.subarray(0, -extra))
        .map((record) => [record.text("name"), record.number("bytesSent")]);
      assertEquals(parsed, rows.filter(([name]) => name !== ""));
      assertThrows(() => parseInterfaceTable(table), Unsupported);
    }),
    SEEDED,
  );
});

function socketRecord(kind: number, type: number, protocol = 0) {
  return new Struct(STRUCTS.socket_fdinfo).set("kind", kind).set("type", type)
    .set("protocol", protocol).set("family", CONSTANTS.AF_INET6);
}

test("macOS: a link-local address loses the interface that the kernel embeds", () => {
  const { SOCKINFO_IN, SOCK_DGRAM, IPPROTO_UDP, INI_IPV6 } = CONSTANTS;
  const record = socketRecord(SOCKINFO_IN, SOCK_DGRAM, IPPROTO_UDP).set("versions", INI_IPV6);
  record.raw("localAddress").set([0xfe, 0x80, 0, 4, ...Array(11).fill(0), 1]);
  record.raw("localPort").set([0x14, 0xe9]);
  assertEquals(decodeSocket(record)?.local, { address: "fe80::1", port: 5353 });
  record.raw("localAddress").set([0x20, 0x01, 0x0d, 0xb8]);
  assertEquals(decodeSocket(record)?.local?.address, "2001:db8::1");
});

test("macOS: a Unix socket has its peer's path; ICMP and control sockets are left out", () => {
  const { SOCKINFO_IN, SOCKINFO_UN, SOCK_DGRAM, SOCK_STREAM } = CONSTANTS;
  const record = socketRecord(SOCKINFO_UN, SOCK_STREAM);
  const address = `/tmp/${"x".repeat(150)}`;
  record.raw("remoteName").set([address.length + 2, 1, ...encode(address)]);
  const { local, remote } = decodeSocket(record)!;
  assertEquals([local, remote], [null, { address, port: null }]);
  const [IPPROTO_ICMP, SOCKINFO_KERN_CTL] = [1, 6];
  assertEquals(decodeSocket(socketRecord(SOCKINFO_IN, SOCK_DGRAM, IPPROTO_ICMP)), null);
  assertEquals(decodeSocket(socketRecord(SOCKINFO_KERN_CTL, SOCK_DGRAM)), null);
});
