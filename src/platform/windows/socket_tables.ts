// The kernel's tables of TCP and UDP sockets, each row with the PID that made the socket.

import { Unsupported } from "../../errors.ts";
import { type Layout, Struct } from "../../ffi/struct.ts";
import type { Connection, ConnectionKind } from "../../types/network.ts";
import { formatIp, kindCovers } from "../common/addresses.ts";
import { C } from "./constants.ts";
import type { Windows } from "./context.ts";
import { STRUCTS } from "./layouts.ts";
import { queryGrowing, type Reply, tableRows } from "./native.ts";
import { statusError } from "./status.ts";

type Family = "ipv4" | "ipv6";

const TCP_STATES: Readonly<Record<number, string>> = {
  [C.MIB_TCP_STATE_LISTEN]: "listen",
  [C.MIB_TCP_STATE_SYN_SENT]: "syn-sent",
  [C.MIB_TCP_STATE_SYN_RCVD]: "syn-received",
  [C.MIB_TCP_STATE_ESTAB]: "established",
  [C.MIB_TCP_STATE_FIN_WAIT1]: "fin-wait-1",
  [C.MIB_TCP_STATE_FIN_WAIT2]: "fin-wait-2",
  [C.MIB_TCP_STATE_CLOSE_WAIT]: "close-wait",
  [C.MIB_TCP_STATE_CLOSING]: "closing",
  [C.MIB_TCP_STATE_LAST_ACK]: "last-ack",
  [C.MIB_TCP_STATE_TIME_WAIT]: "time-wait",
};

/**
 * On a busy machine a table may change while it is copied, and the call then fails with
 * STATUS_UNSUCCESSFUL (psutil's reports 1294 and 1335).
 */
const ATTEMPTS = 10;

function socketRows<Key extends string>(
  windows: Windows,
  call: "GetExtendedTcpTable" | "GetExtendedUdpTable",
  family: Family,
  row: Layout<Key>,
): Struct<Key>[] {
  const table = call === "GetExtendedTcpTable" ? C.TCP_TABLE_OWNER_PID_ALL : C.UDP_TABLE_OWNER_PID;
  const domain = family === "ipv4" ? C.AF_INET : C.AF_INET6;
  const read = (attempt: number): Reply => {
    const reply = queryGrowing(
      16384,
      (buffer, _, size) => windows.iphlpapi()[call](buffer, size, 0, domain, table, 0),
    );
    return reply.status === C.STATUS_UNSUCCESSFUL && attempt < ATTEMPTS ? read(attempt + 1) : reply;
  };
  const { status, bytes } = read(1);
  // That protocol is not installed.
  if (status === C.ERROR_NOT_SUPPORTED) return [];
  if (status !== 0) throw statusError(status, call);
  // All four tables begin alike.
  return tableRows(STRUCTS.socketTable, row, bytes);
}

function endpoint(
  family: Family,
  address: Uint8Array,
  port: Uint8Array,
): { address: string; port: number } {
  return { address: formatIp(family, address), port: port[0] << 8 | port[1] };
}

/** Reads a `sockaddr_in` or `sockaddr_in6`. Null for any other family. */
export function parseSocketAddress(
  bytes: Uint8Array,
): { family: Family; address: string; port: number } | null {
  const record = new Struct(STRUCTS.socketAddress, bytes);
  const domain = record.number("family");
  if (domain !== C.AF_INET && domain !== C.AF_INET6) return null;
  const family = domain === C.AF_INET ? "ipv4" : "ipv6";
  return { family, ...endpoint(family, record.raw(family), record.raw("port")) };
}

function udpSocket(family: Family, row: Struct<"address" | "port" | "pid">): Connection {
  return {
    // PID 0 stands for no owner, as in TIME_WAIT.
    pid: row.number("pid") || null,
    fd: null,
    family,
    type: "datagram",
    local: endpoint(family, row.raw("address"), row.raw("port")),
    remote: null,
    state: null,
  };
}

function tcpSocket(family: Family, row: Struct<keyof typeof STRUCTS.tcp4.fields>): Connection {
  const state = TCP_STATES[row.number("state")] ?? "closed";
  const remote = endpoint(family, row.raw("remoteAddress"), row.raw("remotePort"));
  // A listener's remote port has no meaning, and may not be 0 (MIB_TCPROW_OWNER_PID).
  const connected = state !== "listen" && remote.port !== 0;
  return { ...udpSocket(family, row), type: "stream", remote: connected ? remote : null, state };
}

export function socketTables(windows: Windows, kind: ConnectionKind): Connection[] {
  if (kind === "unix") throw new Unsupported("Listing Unix sockets", "on Windows");
  const { tcp4, tcp6, udp4, udp6 } = STRUCTS;
  return (["ipv4", "ipv6"] as const).flatMap((family) => {
    const [tcp, udp] = family === "ipv4" ? [tcp4, udp4] : [tcp6, udp6];
    const streams = kindCovers(kind, family, "stream")
      ? socketRows(windows, "GetExtendedTcpTable", family, tcp)
      : [];
    const datagrams = kindCovers(kind, family, "datagram")
      ? socketRows(windows, "GetExtendedUdpTable", family, udp)
      : [];
    return [
      ...streams.map((row) => tcpSocket(family, row)),
      ...datagrams.map((row) => udpSocket(family, row)),
    ];
  });
}
