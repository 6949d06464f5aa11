import type { Connection, ConnectionKind } from "../../../types/network.ts";
import { heldBy } from "../../common/addresses.ts";
import { risingCounters } from "../../common/counters.ts";
import type { HostCalls } from "../../interface/host.ts";
import type { Linux } from "../context.ts";
import { requireOwnPids } from "../proc_mount.ts";
import { withHolders } from "./holders.ts";
import { netInterfaces } from "./interfaces.ts";
import { parseInterfaces } from "./proc_tables.ts";
import { callersNetwork, socketsIn } from "./tables.ts";

/** The file has room for 64 bits, but some drivers pass on their hardware's 32-bit counters. */
const WRAP = 2 ** 32;
const WRAP_POINTS = {
  bytesSent: WRAP,
  bytesReceived: WRAP,
  packetsSent: WRAP,
  packetsReceived: WRAP,
  errorsIn: WRAP,
  errorsOut: WRAP,
  dropsIn: WRAP,
  dropsOut: WRAP,
};

export function networkCalls(linux: Linux): Partial<HostCalls> {
  const rising = risingCounters(WRAP_POINTS);

  function connections(kind: ConnectionKind, port?: number): Connection[] {
    const network = callersNetwork(linux);
    return withHolders(linux, () => socketsIn(linux, network, kind, port));
  }

  return {
    netConnections: (kind: ConnectionKind, skipHolders = false) =>
      skipHolders
        ? socketsIn(linux, callersNetwork(linux), kind).map((socket) => heldBy(socket, null, null))
        : connections(kind),
    socketsOnPort: (port) => {
      const sockets = connections("inet", port);
      // With another namespace's /proc no holder can be named, whatever the caller's privilege.
      if (sockets.some(({ pid }) => pid === null)) requireOwnPids(linux, "processesOnPort");
      return sockets;
    },
    netInterfaces: () => netInterfaces(linux),
    netIoCounters: () =>
      rising(parseInterfaces(linux.files.text(`${linux.procRoot}/self/net/dev`, "netIoCounters"))),
  };
}
