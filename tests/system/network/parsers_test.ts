import { assert, assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import fc from "fast-check";
import { formatIp } from "../../../src/platform/common/addresses.ts";
import { LINUX_ABI } from "../../../src/platform/linux/layouts.ts";
import {
  inetReplyParser,
  unixReplyParser,
} from "../../../src/platform/linux/network/diag_tables.ts";
import { parseSocketLink } from "../../../src/platform/linux/network/descriptors.ts";
import { parseDatagram } from "../../../src/platform/linux/network/netlink.ts";
import {
  parseInetTable,
  parseInterfaces,
  parseUnixTable,
} from "../../../src/platform/linux/network/proc_tables.ts";
import { test } from "../../support/test.ts";

const abi = LINUX_ABI.x64;
const SEEDED = { seed: 8, numRuns: 200 };
// deno-fmt-ignore
const STATES = [
  null, "established", "syn-sent", "syn-received", "fin-wait-1", "fin-wait-2", "time-wait", "closed",
  "close-wait", "last-ack", "listen", "closing",
];
const UNIX_TYPES = { 1: "stream", 2: "datagram", 5: "seqpacket" } as const;

const hex = (value: number, width: number) => value.toString(16).toUpperCase().padStart(width, "0");
const u32 = (value: number) => Buffer.from(Uint32Array.of(value).buffer);
const padded = (bytes: Buffer) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
const message = (type: number, body: Buffer) =>
  padded(Buffer.concat([u32(16 + body.length), u32(type), Buffer.alloc(8), body]));
const attribute = (type: number, value: Buffer) =>
  padded(Buffer.concat([u32(type << 16 | 4 + value.length), value]));
const reply = (bodies: Buffer[]) =>
  Buffer.concat([...bodies.map((body) => message(20, body)), message(3, u32(0))]);

const inode = fc.integer({ min: 1, max: 2 ** 32 - 1 });
const end = fc.record({
  bytes: fc.uint8Array({ minLength: 16, maxLength: 16 }).map((bytes) => Buffer.from(bytes)),
  port: fc.nat(65535),
});
const inetTable = fc.record({
  family: fc.constantFrom("ipv4", "ipv6"),
  type: fc.constantFrom("stream", "datagram"),
  rows: fc.array(fc.record({ local: end, remote: end, state: fc.nat(11), inode })),
});
type InetTable = typeof inetTable extends fc.Arbitrary<infer T> ? T : never;
type End = InetTable["rows"][0]["local"];

function inetSockets({ family, type, rows }: InetTable) {
  const endOf = ({ bytes, port }: End) => ({ address: formatIp(family, bytes), port });
  return rows.map(({ local, remote, state, inode }) => ({
    inode,
    family,
    type,
    local: endOf(local),
    remote: remote.port === 0 ? null : endOf(remote),
    state: type === "stream" ? STATES[state] : null,
  }));
}

test("/proc/net/tcp and its kin give back the sockets that they were printed from", () => {
  const check = (table: InetTable) => {
    const print = ({ bytes, port }: End) =>
      (table.family === "ipv4" ? [0] : [0, 4, 8, 12])
        .map((at) => hex(bytes.readUInt32LE(at), 8)).join("") + `:${hex(port, 4)}`;
    const lines = table.rows.map(({ local, remote, state, inode }, slot) =>
      `${String(slot * 5000).padStart(4)}: ${print(local)} ${print(remote)} ${hex(state, 2)} ` +
      `00000000:00000000 00:00000000 00000000  1000        0 ${inode} 1 0000000000000000 100 0  \n`
    );
    const text = `  sl  local_address rem_address   st tx_queue\n${lines.join("")}`;
    assertEquals(parseInetTable(abi, table, text), inetSockets(table));
  };
  fc.assert(fc.property(inetTable, check), SEEDED);
});

test("sock_diag's IP replies give back the sockets that they were packed from", () => {
  const check = (table: InetTable) => {
    const bodies = table.rows.map(({ local, remote, state, inode }) => {
      const ports = [local.port >> 8, local.port, remote.port >> 8, remote.port];
      const head = Buffer.from([0, state, 0, 0, ...ports]);
      return Buffer.concat([head, local.bytes, remote.bytes, Buffer.alloc(28), u32(inode)]);
    });
    const parser = inetReplyParser(abi, table);
    assertEquals(parseDatagram(abi, reply(bodies), parser.visit), "done");
    assertEquals(parser.sockets(), inetSockets(table));
  };
  fc.assert(fc.property(inetTable, check), SEEDED);
});

const unixRows = fc.uniqueArray(
  fc.record({
    inode,
    type: fc.constantFrom(1, 2, 5),
    path: fc.string({ unit: fc.constantFrom(..."/a0: \n\r\t\\@é\u2028", "\\040"), maxLength: 25 }),
  }),
  { selector: (row) => row.inode },
);
const unixEnd = (address: string) => address === "" ? null : { address, port: null };

test("/proc/net/unix gives back paths with spaces, newlines and backslashes", () => {
  fc.assert(
    fc.property(unixRows, (rows) => {
      const lines = rows.map(({ inode, type, path }) =>
        `0000000000000000: 00000002 00000000 00010000 ${hex(type, 4)} 01 ` +
        `${String(inode).padStart(5)}${path && ` ${path}`}\n`
      );
      const parsed = parseUnixTable(abi, `Num       RefCount Protocol\n${lines.join("")}`);
      assertEquals(
        parsed.map(({ inode, type, local }) => [inode, type, local]),
        rows.map(({ inode, type, path }) => [inode, UNIX_TYPES[type], unixEnd(path)]),
      );
    }),
    SEEDED,
  );
});

test("sock_diag's Unix replies give back each path, and that of the peer", () => {
  fc.assert(
    fc.property(unixRows, (rows) => {
      const peerOf = (index: number) => rows[(index + 1) % rows.length];
      const bodies = rows.map(({ inode, type, path }, index) =>
        Buffer.concat([
          Buffer.from([1, type, 0, 0, ...u32(inode), ...Buffer.alloc(8)]),
          ...path === "" ? [] : [attribute(0, Buffer.from(`${path}\0`))],
          attribute(6, Buffer.from([0])),
          attribute(2, u32(peerOf(index).inode)),
        ])
      );
      const parser = unixReplyParser(abi);
      parseDatagram(abi, reply(bodies), parser.visit);
      assertEquals(
        parser.sockets().map(({ inode, type, local, remote }) => [inode, type, local, remote]),
        rows.map((row, index) => [
          row.inode,
          UNIX_TYPES[row.type],
          unixEnd(row.path),
          unixEnd(peerOf(index).path),
        ]),
      );
    }),
    SEEDED,
  );
});

test("a dump that is refused, lacks its module or is cut short has failed", () => {
  const progress = (bytes: Uint8Array) => parseDatagram(abi, bytes, () => {});
  const row = message(20, Buffer.alloc(72));
  assertEquals(progress(row), "more");
  assertEquals(progress(message(2, u32(-1))), "failed");
  assertEquals(progress(Buffer.concat([row, message(3, u32(-2))])), "failed");
  for (let size = 0; size < row.length; size++) {
    assertEquals(progress(row.subarray(0, size)), "failed");
  }
});

test("messages of arbitrary bytes give at most one socket each, and never an exception", () => {
  fc.assert(
    fc.property(fc.array(fc.uint8Array({ maxLength: 99, size: "max" })), (bodies) => {
      const inet = inetReplyParser(abi, { family: "ipv6", type: "stream" });
      for (const parser of [inet, unixReplyParser(abi)]) {
        const bytes = reply(bodies.map((body) => Buffer.from(body)));
        assertEquals(parseDatagram(abi, bytes, parser.visit), "done");
        assert(parser.sockets().length <= bodies.length);
      }
    }),
    SEEDED,
  );
});

test("/proc/net/dev gives back each interface, however wide its figures", () => {
  const name = fc.stringMatching(/^[a-z0-9._|-]{1,15}$/);
  const figures = fc.array(fc.maxSafeNat(), { minLength: 16, maxLength: 16 });
  fc.assert(
    fc.property(fc.array(fc.tuple(name, figures)), fc.constantFrom("", " "), (rows, gap) => {
      const lines = rows.map(([name, figures]) =>
        `${name.padStart(6)}:${gap}${figures.map((n) => String(n).padStart(7)).join(" ")}\n`
      );
      assertEquals(
        parseInterfaces(`Inter-|   Receive\n face |bytes    packets\n${lines.join("")}`),
        rows.map(([name, figures]) => ({
          name,
          bytesReceived: figures[0],
          packetsReceived: figures[1],
          errorsIn: figures[2],
          dropsIn: figures[3],
          bytesSent: figures[8],
          packetsSent: figures[9],
          errorsOut: figures[10],
          dropsOut: figures[11],
        })),
      );
    }),
    SEEDED,
  );
});

test("only a socket's link gives an inode", () => {
  // The buffer is used again, so the end of an earlier link may follow.
  const parse = (link: string) => parseSocketLink(Buffer.from(`${link}9]`), link.length);
  const other = fc.constantFrom("pipe:", "/socket:", "net:", "socket", "anon_inode:");
  fc.assert(
    fc.property(inode, other, (inode, other) => {
      assertEquals(parse(`socket:[${inode}]`), inode);
      assertEquals(parse(`${other}[${inode}]`), 0);
    }),
    SEEDED,
  );
});
