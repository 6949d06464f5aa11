// What every platform's socket listing shares: addresses as text, the meaning of a kind, and rows.

import type { Connection, ConnectionKind } from "../../types/network.ts";

/** The four bytes from `start` on, in network order. */
export function formatIpv4(bytes: Uint8Array, start = 0): string {
  return `${bytes[start]}.${bytes[start + 1]}.${bytes[start + 2]}.${bytes[start + 3]}`;
}

/** The sixteen bytes from `start` on, as RFC 5952 has them; IPv4-mapped as "::ffff:1.2.3.4". */
export function formatIpv6(bytes: Uint8Array, start = 0): string {
  const groups: string[] = [];
  let longest = 0;
  let longestEnd = 0;
  for (let index = 0, zeros = 0; index < 8; index++) {
    const group = bytes[start + 2 * index] << 8 | bytes[start + 2 * index + 1];
    groups.push(group.toString(16));
    zeros = group === 0 ? zeros + 1 : 0;
    if (zeros > longest) [longest, longestEnd] = [zeros, index + 1];
  }
  if (longest < 2) return groups.join(":");
  if (longest === 5 && longestEnd === 5 && groups[5] === "ffff") {
    return `::ffff:${formatIpv4(bytes, start + 12)}`;
  }
  const before = groups.slice(0, longestEnd - longest);
  return `${before.join(":")}::${groups.slice(longestEnd).join(":")}`;
}

export function formatIp(family: "ipv4" | "ipv6", bytes: Uint8Array, start = 0): string {
  return family === "ipv4" ? formatIpv4(bytes, start) : formatIpv6(bytes, start);
}

/** Whether a kind asks for sockets of this family and type. Over IP, a stream is TCP. */
export function kindCovers(
  kind: ConnectionKind,
  family: Connection["family"],
  type: Connection["type"],
): boolean {
  if (kind === "all") return true;
  if (family === "unix") return kind === "unix";
  if (kind.endsWith(family === "ipv4" ? "6" : "4")) return false;
  return kind.startsWith("inet") || (kind.startsWith("tcp") && type === "stream") ||
    (kind.startsWith("udp") && type === "datagram");
}

/** Whether the socket listens on this TCP port or is bound to this UDP port. */
export function occupiesPort(
  socket: Pick<Connection, "local" | "type" | "state">,
  port: number,
): boolean {
  return socket.local?.port === port && (socket.type === "datagram" || socket.state === "listen");
}

/** The row for one holder of a socket. */
export function heldBy(
  socket: Omit<Connection, "pid" | "fd">,
  pid: number | null,
  fd: number | null,
): Connection {
  const { family, type, local, remote, state } = socket;
  // Rows of a shared socket share no object.
  return {
    pid,
    fd,
    family,
    type,
    local: local && { ...local },
    remote: remote && { ...remote },
    state,
  };
}
