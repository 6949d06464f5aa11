// Network interfaces: their settings, addresses and traffic.

import { readMemory } from "../../ffi/library.ts";
import { type Layout, Struct } from "../../ffi/struct.ts";
import type { InterfaceAddress, NetInterface, NetIoCounters } from "../../types/network.ts";
import { formatIpv4 } from "../common/addresses.ts";
import { C } from "./constants.ts";
import type { Windows } from "./context.ts";
import { STRUCTS } from "./layouts.ts";
import { Cell, tableRows } from "./native.ts";
import { parseSocketAddress } from "./socket_tables.ts";
import { statusError } from "./status.ts";
import { decodeWideString } from "./wide.ts";

type InterfaceRow = Struct<keyof typeof STRUCTS.interface.fields>;
type AddressRow = Struct<keyof typeof STRUCTS.address.fields>;

/** The second bit of an interface's flags: a filter driver, which repeats its adapter's figures. */
const FILTER_INTERFACE = 0b10;

/** Copies the rows of a table that iphlpapi has allocated, and frees it. */
function takeTable<Key extends string>(
  windows: Windows,
  table: bigint,
  header: Layout<"count" | "rows">,
  row: Layout<Key>,
): Struct<Key>[] {
  try {
    const start = header.fields.rows.offset;
    const count = new Struct(header, readMemory(table, start)).number("count");
    return tableRows(header, row, readMemory(table, start + count * row.size));
  } finally {
    windows.iphlpapi().FreeMibTable(table);
  }
}

function interfaceRows(windows: Windows): InterfaceRow[] {
  const table = new Cell();
  const status = windows.iphlpapi().GetIfTable2(table.bytes);
  if (status !== 0) throw statusError(status, "GetIfTable2");
  return takeTable(windows, table.u64, STRUCTS.interfaceTable, STRUCTS.interface)
    .filter((row) => !(row.number("flags") & FILTER_INTERFACE))
    .filter((row) => row.number("status") !== C.IfOperStatusNotPresent);
}

function addressRows(windows: Windows): AddressRow[] {
  const table = new Cell();
  const status = windows.iphlpapi().GetUnicastIpAddressTable(C.AF_UNSPEC, table.bytes);
  if (status === C.ERROR_NOT_FOUND || status === C.ERROR_NOT_SUPPORTED) return [];
  if (status !== 0) throw statusError(status, "GetUnicastIpAddressTable");
  return takeTable(windows, table.u64, STRUCTS.addressTable, STRUCTS.address);
}

/** Windows keeps no broadcast address. Networks of one or two addresses have none (RFC 3021). */
export function broadcastAddress(ipv4: Uint8Array, prefixLength: number): string | null {
  if (prefixLength > 30) return null;
  const hostBits = 0xffff_ffff >>> prefixLength;
  return formatIpv4(ipv4.map((byte, index) => byte | hostBits >>> 8 * (3 - index)));
}

function describeAddress(row: AddressRow, broadcasts: boolean): InterfaceAddress[] {
  const parsed = parseSocketAddress(row.raw("address"));
  if (parsed === null) return [];
  const { family, address } = parsed;
  // The manual gives 255 for a length that is not valid.
  const prefixLength = Math.min(row.number("prefixLength"), family === "ipv4" ? 32 : 128);
  const broadcast = broadcasts && family === "ipv4"
    ? broadcastAddress(
      new Struct(STRUCTS.socketAddress, row.raw("address")).raw("ipv4"),
      prefixLength,
    )
    : null;
  return [{ family, address, prefixLength, broadcast }];
}

/** A driver that does not know a figure gives 0, or sets all of its bits. */
function knownFigure(row: InterfaceRow, key: "mtu" | "speed"): number | null {
  return row.raw(key).every((byte) => byte === 0xff) ? null : row.number(key) || null;
}

function macAddress(row: InterfaceRow): string | null {
  const mac = [...row.raw("mac").subarray(0, row.number("macLength"))];
  if (mac.every((byte) => byte === 0)) return null;
  return mac.map((byte) => byte.toString(16).padStart(2, "0")).join(":");
}

export function netInterfaces(windows: Windows): NetInterface[] {
  const addresses = addressRows(windows);
  return interfaceRows(windows).map((row) => {
    const loopback = row.number("type") === C.IF_TYPE_SOFTWARE_LOOPBACK;
    const broadcasts = !loopback && row.number("access") === C.NET_IF_ACCESS_BROADCAST;
    return {
      name: decodeWideString(row.raw("name")),
      up: row.number("status") === C.IfOperStatusUp,
      loopback,
      mtu: knownFigure(row, "mtu"),
      speed: knownFigure(row, "speed"),
      duplex: null,
      mac: macAddress(row),
      addresses: addresses
        .filter((address) => address.bigint("luid") === row.bigint("luid"))
        .flatMap((address) => describeAddress(address, broadcasts)),
    };
  });
}

export function netIoCounters(windows: Windows): NetIoCounters[] {
  return interfaceRows(windows).map((row) => ({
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
