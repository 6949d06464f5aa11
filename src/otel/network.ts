// The system.network metrics.

import { hostCall } from "../platform/select.ts";
import { netIoCounters } from "../system/mod.ts";
import type { Connection } from "../types/network.ts";
import { metricsUnder } from "./conventions.ts";
import { type Source, stateless } from "./source.ts";

const TRAFFIC = metricsUnder("system.network.io", "system.network.packet", "system.network.errors");

const traffic = stateless(TRAFFIC, (report) => {
  for (const row of netIoCounters()) {
    const directions = [
      ["receive", row.bytesReceived, row.packetsReceived, row.errorsIn, row.dropsIn],
      ["transmit", row.bytesSent, row.packetsSent, row.errorsOut, row.dropsOut],
    ] as const;
    for (const [direction, bytes, packets, errors, drops] of directions) {
      const attributes = { "network.interface.name": row.name, "network.io.direction": direction };
      report("system.network.io", bytes, attributes);
      report("system.network.errors", errors, attributes);
      report("system.network.packet.dropped", drops, attributes);
      // For this metric alone the conventions call the interface a device.
      report("system.network.packet.count", packets, {
        "system.device.name": row.name,
        "network.io.direction": direction,
      });
    }
  }
});

// deno-fmt-ignore
const TCP_STATES = [
  "closed", "close_wait", "closing", "established", "fin_wait_1", "fin_wait_2", "last_ack",
  "listen", "syn_received", "syn_sent", "time_wait",
];

/** A shared socket is listed once for each holder, and these tell it from other sockets. */
function endpoints({ type, local, remote }: Connection): string {
  return `${type} ${local?.address} ${local?.port} ${remote?.address} ${remote?.port}`;
}

const connections = stateless(["system.network.connection.count"], (report) => {
  const listed = hostCall("netConnections")("inet", true);
  const sockets = new Map(
    listed.map((row, index) => [row.pid === null ? index : endpoints(row), row]),
  );
  const tcp = new Map(TCP_STATES.map((state) => [state, 0]));
  let udp = 0;
  for (const { type, state } of sockets.values()) {
    if (type === "datagram") udp++;
    const name = state?.replaceAll("-", "_");
    if (name !== undefined) tcp.set(name, (tcp.get(name) ?? 0) + 1);
  }
  report("system.network.connection.count", udp, { "network.transport": "udp" });
  for (const [state, count] of tcp) {
    const attributes = { "network.transport": "tcp", "network.connection.state": state };
    report("system.network.connection.count", count, attributes);
  }
});

export const NETWORK_SOURCES: Source[] = [traffic, connections];
