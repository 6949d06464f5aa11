// Network interfaces and their traffic.

import { Struct } from "../../ffi/struct.ts";
import { encodeCString } from "../../ffi/text.ts";
import type { NetInterface } from "../../types/network.ts";
import { listInterfaces } from "../bsd/interfaces.ts";
import { unknownRecord } from "../bsd/sysctl.ts";
import { risingCounters } from "../common/counters.ts";
import type { HostCalls } from "../interface/host.ts";
import { lastFailure } from "../posix/errno.ts";
import { CONSTANTS } from "./constants.ts";
import type { Darwin } from "./context.ts";
import { type FieldOf, STRUCTS } from "./layouts.ts";

type InterfaceRecord = Struct<FieldOf<"ifmibdata">>;

const { CTL_NET, PF_LINK, NETLINK_GENERIC, IFMIB_IFALLDATA, IFDATA_GENERAL } = CONSTANTS;

/** The 0 stands where an interface's index would, and is ignored (sysctl_ifalldata in if_mib.c). */
const ALL_INTERFACES = [CTL_NET, PF_LINK, NETLINK_GENERIC, IFMIB_IFALLDATA, 0, IFDATA_GENERAL];

/** Leaves out the blank record of an interface that is being detached. */
export function parseInterfaceTable(table: Uint8Array): InterfaceRecord[] {
  const layout = STRUCTS.ifmibdata;
  if (table.length % layout.size !== 0) throw unknownRecord("The interface table", table.length);
  return Array.from(
    { length: table.length / layout.size },
    (_, index) => new Struct(layout, table, index * layout.size),
  ).filter((record) => record.text("name") !== "");
}

/**
 * Only this table has figures of 64 bits. getifaddrs(3) has 32, and NET_RT_IFLIST2 cuts byte counts
 * to 32 for programs that are not Apple's (sysctl_iflist2 in rtsock.c).
 */
function interfaceTable({ sysctl }: Darwin): InterfaceRecord[] {
  return parseInterfaceTable(sysctl.read(ALL_INTERFACES));
}

/** What an interface's medium says of it; nothing for one that has none, such as a tunnel. */
function linkOf({ libc }: Darwin, socket: number, name: string): Partial<NetInterface> {
  const { SIOCGIFMEDIA, IFM_AVALID, IFM_ACTIVE, IFM_FDX, IFM_HDX } = CONSTANTS;
  const request = new Struct(STRUCTS.ifmediareq);
  request.raw("name").set(encodeCString(name));
  if (libc().symbols.__ioctl?.(socket, SIOCGIFMEDIA, request.bytes) !== 0) return {};
  const status = request.number("status");
  // An interface keeps IFF_RUNNING without a cable. ifconfig(8) says "status: inactive" for this.
  if (status & IFM_AVALID && !(status & IFM_ACTIVE)) return { up: false, speed: null };
  const active = request.number("active");
  if (active & IFM_FDX) return { duplex: "full" };
  return active & IFM_HDX ? { duplex: "half" } : {};
}

function netInterfaces(darwin: Darwin): NetInterface[] {
  const interfaces = listInterfaces(darwin).map(({ facts }) => facts);
  const speeds = new Map(
    interfaceTable(darwin).map((record) => [record.text("name"), record.number("baudrate")]),
  );
  for (const facts of interfaces) facts.speed = speeds.get(facts.name) || null;

  const libc = darwin.libc();
  const socket = libc.symbols.socket(CONSTANTS.AF_INET, CONSTANTS.SOCK_DGRAM, 0);
  if (socket < 0) {
    const failure = lastFailure(darwin, "socket");
    // A sandbox may refuse the socket, which only the link's state needs.
    if (failure.isDenied) return interfaces;
    throw failure.error();
  }
  try {
    return interfaces.map((facts) => ({ ...facts, ...linkOf(darwin, socket, facts.name) }));
  } finally {
    libc.symbols.close(socket);
  }
}

export function interfaceCalls(darwin: Darwin): Pick<HostCalls, "netInterfaces" | "netIoCounters"> {
  const rising = risingCounters({ dropsOut: 2 ** 32 });
  return {
    netInterfaces: () => netInterfaces(darwin),
    netIoCounters: () =>
      rising(
        interfaceTable(darwin).map((record) => ({
          name: record.text("name"),
          bytesSent: record.number("bytesSent"),
          bytesReceived: record.number("bytesReceived"),
          packetsSent: record.number("packetsSent"),
          packetsReceived: record.number("packetsReceived"),
          errorsIn: record.number("errorsIn"),
          errorsOut: record.number("errorsOut"),
          dropsIn: record.number("dropsIn"),
          dropsOut: record.number("dropsOut"),
        })),
      ),
  };
}
