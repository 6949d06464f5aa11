import { Unsupported } from "../../errors.ts";
import { readMemory } from "../../ffi/library.ts";
import { type Layout, Struct } from "../../ffi/struct.ts";
import type { Connection, ConnectionKind, NetIoCounters } from "../../types/network.ts";
import { formatIp, kindCovers } from "../common/addresses.ts";
import { C } from "./constants.ts";
import type { Windows } from "./context.ts";
import { STRUCTS } from "./layouts.ts";
import { Cell, queryGrowing, records } from "./native.ts";
import { statusError } from "./status.ts";
import { decodeWideString } from "./wide.ts";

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

/** The second bit of an interface's flags: a filter driver, which repeats its adapter's figures. */
const FILTER_INTERFACE = 0b10;

function socketRows<Key extends string>(
  windows: Windows,
  call: "GetExtendedTcpTable" | "GetExtendedUdpTable",
  family: Family,
  row: Layout<Key>,
): Struct<Key>[] {
  const table = call === "GetExtendedTcpTable" ? C.TCP_TABLE_OWNER_PID_ALL : C.UDP_TABLE_OWNER_PID;
  const domain = family === "ipv4" ? C.AF_INET : C.AF_INET6;
  const { status, bytes } = queryGrowing(
    16384,
    (buffer, _, size) => windows.iphlpapi()[call](buffer, size, 0, domain, table, 0),
  );
  // That protocol is not installed.
  if (status === C.ERROR_NOT_SUPPORTED) return [];
  if (status !== 0) throw statusError(status, call);
  // All four tables begin alike.
  const { socketTable } = STRUCTS;
  const count = new Struct(socketTable, bytes).number("count");
  return records(row, bytes, count, socketTable.fields.rows.offset);
}

function endpoint(
  family: Family,
  address: Uint8Array,
  port: Uint8Array,
): { address: string; port: number } {
  return { address: formatIp(family, address), port: port[0] << 8 | port[1] };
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
  // A listener's remote port is left over from something else.
  const connected = state !== "listen" && remote.port !== 0;
  return { ...udpSocket(family, row), type: "stream", remote: connected ? remote : null, state };
}

export function netConnections(windows: Windows, kind: ConnectionKind): Connection[] {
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

function interfaceRows(windows: Windows): Struct<keyof typeof STRUCTS.interface.fields>[] {
  const { GetIfTable2, FreeMibTable } = windows.iphlpapi();
  const table = new Cell();
  const status = GetIfTable2(table.bytes);
  if (status !== 0) throw statusError(status, "GetIfTable2");
  try {
    const start = STRUCTS.interfaceTable.fields.rows.offset;
    const count = new Struct(STRUCTS.interfaceTable, readMemory(table.u64, start)).number("count");
    const copy = readMemory(table.u64, start + count * STRUCTS.interface.size);
    return records(STRUCTS.interface, copy, count, start);
  } finally {
    FreeMibTable(table.u64);
  }
}

export function netIoCounters(windows: Windows): NetIoCounters[] {
  return interfaceRows(windows)
    .filter((row) => !(row.number("flags") & FILTER_INTERFACE))
    .filter((row) => row.number("status") !== C.IfOperStatusNotPresent)
    .map((row) => ({
      name: decodeWideString(row.raw("name")),
      bytesSent: row.number("bytesOut"),
      bytesReceived: row.number("bytesIn"),
      packetsSent: row.number("unicastOut") + row.number("otherOut"),
      packetsReceived: row.number("unicastIn") + row.number("otherIn"),
      errorsIn: row.number("errorsIn"),
      errorsOut: row.number("errorsOut"),
      dropsIn: row.number("dropsIn"),
      dropsOut: row.number("dropsOut"),
    }));
}
