import type { Connection, ConnectionKind } from "../../../types/network.ts";
import type { HostCalls } from "../../interface/host.ts";
import type { Linux } from "../context.ts";
import { withHolders } from "./holders.ts";
import { parseInterfaces } from "./proc_tables.ts";
import { callersNetwork, socketsIn } from "./tables.ts";

export function networkCalls(linux: Linux): Partial<HostCalls> {
  function connections(kind: ConnectionKind, port?: number): Connection[] {
    const network = callersNetwork(linux);
    return withHolders(linux, () => socketsIn(linux, network, kind, port));
  }

  return {
    netConnections: (kind) => connections(kind),
    socketsOnPort: (port) => connections("inet", port),
    netIoCounters: () =>
      parseInterfaces(linux.files.text(`${linux.procRoot}/self/net/dev`, "netIoCounters")),
  };
}
