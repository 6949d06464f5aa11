// Sockets, from the two kinds of record that describe them: a descriptor's, and a protocol table's.

import { Struct } from "../../ffi/struct.ts";
import { decodeCString } from "../../ffi/text.ts";
import type { Connection } from "../../types/network.ts";
import { formatIpv4, formatIpv6 } from "../common/addresses.ts";
import { unknownRecord } from "../bsd/sysctl.ts";
import { CONSTANTS } from "./constants.ts";
import { type FieldOf, STRUCTS } from "./layouts.ts";

export interface Socket extends Omit<Connection, "pid" | "fd"> {
  /** Matches a descriptor's record with a table's record of one socket. Null for a Unix socket. */
  readonly key: string | null;
}

type InetRecord = Pick<Struct<FieldOf<"xinpcb64">>, "number" | "raw">;

const TCP_STATES: Readonly<Record<number, string | undefined>> = {
  [CONSTANTS.TSI_S_CLOSED]: "closed",
  [CONSTANTS.TSI_S_LISTEN]: "listen",
  [CONSTANTS.TSI_S_SYN_SENT]: "syn-sent",
  [CONSTANTS.TSI_S_SYN_RECEIVED]: "syn-received",
  [CONSTANTS.TSI_S_ESTABLISHED]: "established",
  [CONSTANTS.TSI_S__CLOSE_WAIT]: "close-wait",
  [CONSTANTS.TSI_S_FIN_WAIT_1]: "fin-wait-1",
  [CONSTANTS.TSI_S_CLOSING]: "closing",
  [CONSTANTS.TSI_S_LAST_ACK]: "last-ack",
  [CONSTANTS.TSI_S_FIN_WAIT_2]: "fin-wait-2",
  [CONSTANTS.TSI_S_TIME_WAIT]: "time-wait",
};

/** An IPv4 address fills the last four of the sixteen bytes. */
const IPV4_OFFSET = 12;

/** Inside the kernel, link-local addresses carry the interface's index in their second group. */
function withoutScope(address: Uint8Array): Uint8Array {
  const [first, second] = address;
  const linkLocal = first === 0xfe && (second & 0xc0) === 0x80;
  const localMulticast = first === 0xff && [1, 2].includes(second & 0x0f);
  return linkLocal || localMulticast ? address.slice().fill(0, 2, 4) : address;
}

/** `state` is null for UDP. */
function inetSocket(record: InetRecord, state: number | null): Socket {
  const family = record.number("family") === CONSTANTS.AF_INET6 ? "ipv6" : "ipv4";
  const speaksIpv6 = (record.number("versions") & CONSTANTS.INI_IPV6) !== 0;
  const end = (side: "local" | "remote"): { address: string; port: number } => {
    const bytes = record.raw(`${side}Address`);
    const [high, low] = record.raw(`${side}Port`);
    // An IPv6 socket with an IPv4 peer keeps its addresses as IPv4 does.
    const address = speaksIpv6
      ? formatIpv6(withoutScope(bytes))
      : (family === "ipv6" ? "::ffff:" : "") + formatIpv4(bytes, IPV4_OFFSET);
    return { address, port: high << 8 | low };
  };
  const type = state === null ? "datagram" : "stream";
  const remote = end("remote");
  return {
    // Each protocol numbers its sockets as it makes them.
    key: `${type} ${record.number("generation")}`,
    family,
    type,
    local: end("local"),
    remote: remote.port === 0 ? null : remote,
    state: state === null ? null : TCP_STATES[state] ?? null,
  };
}

function unixEnd(name: Uint8Array): Connection["local"] {
  // The kernel takes a path that runs on beyond sun_path.
  const address = decodeCString(name, STRUCTS.sockaddr_un.fields.path.offset);
  return address === "" ? null : { address, port: null };
}

/** Null for one that is neither TCP, UDP nor Unix. */
export function decodeSocket(record: Struct<FieldOf<"socket_fdinfo">>): Socket | null {
  switch (record.number("kind")) {
    case CONSTANTS.SOCKINFO_TCP:
      return inetSocket(record, record.number("state"));
    case CONSTANTS.SOCKINFO_IN: {
      const isUdp = record.number("type") === CONSTANTS.SOCK_DGRAM &&
        record.number("protocol") === CONSTANTS.IPPROTO_UDP;
      return isUdp ? inetSocket(record, null) : null;
    }
    case CONSTANTS.SOCKINFO_UN:
      return {
        key: null,
        family: "unix",
        type: record.number("type") === CONSTANTS.SOCK_STREAM ? "stream" : "datagram",
        local: unixEnd(record.raw("localName")),
        remote: unixEnd(record.raw("remoteName")),
        state: null,
      };
    default:
      return null;
  }
}

/** The reply to `pcblist64`: a header, the sockets and a header again, each led by its size. */
export function parseSocketTable(protocol: "tcp" | "udp", table: Uint8Array): Socket[] {
  const { xinpgen, xinpcb64, xtcpcb64 } = STRUCTS;
  const { cType, size } = protocol === "tcp" ? xtcpcb64 : xinpcb64;
  const sockets: Socket[] = [];
  for (let at = 0; at + xinpgen.size <= table.length;) {
    const length = new Struct(xinpgen, table, at).number("length");
    if (length !== xinpgen.size) {
      if (length !== size || at + size > table.length) throw unknownRecord(cType, length);
      const tcp = protocol === "tcp" ? new Struct(xtcpcb64, table, at) : null;
      const record = new Struct(xinpcb64, tcp?.raw("socket") ?? table.subarray(at));
      sockets.push(inetSocket(record, tcp?.number("state") ?? null));
    }
    at += length;
  }
  return sockets;
}
