// Sockets in words, for the commands that list them.

import type { Connection } from "../../../types/network.ts";
import type { Text } from "../../text/line.ts";
import { BLANK } from "../../text/page.ts";
import { table, textColumns } from "../../text/table.ts";

export function protocol({ family, type }: Connection): string {
  if (family === "unix") return `unix ${type}`;
  return `${type === "datagram" ? "udp" : "tcp"}${family === "ipv6" ? "6" : ""}`;
}

/** "127.0.0.1:80", "[::1]:80", or a Unix socket's path. */
export function endpoint(end: Connection["local"]): Text {
  if (end === null) return BLANK;
  const { address, port } = end;
  if (port === null) return address;
  return address.includes(":") ? `[${address}]:${port}` : `${address}:${port}`;
}

/** A table of sockets that leads with the descriptor or with the holder. */
export function socketLines(sockets: readonly Connection[], key: "fd" | "pid"): Text[] {
  const columns = textColumns("PROTOCOL", "LOCAL", "REMOTE", "STATE");
  const rows = sockets.map((socket) => [
    socket[key]?.toString() ?? BLANK,
    protocol(socket),
    endpoint(socket.local),
    endpoint(socket.remote),
    socket.state ?? BLANK,
  ]);
  return table([{ title: key.toUpperCase(), right: true }, ...columns], rows);
}
