// Who holds which socket.

import { AccessDenied, NoSuchProcess } from "../../errors.ts";
import type { Connection, ConnectionKind } from "../../types/network.ts";
import { heldBy, kindCovers } from "../common/addresses.ts";
import type { ProcessBackend } from "../interface/process.ts";
import { CONSTANTS, ERRNOS } from "./constants.ts";
import type { Darwin } from "./context.ts";
import { describeDescriptors } from "./descriptors.ts";
import { STRUCTS } from "./layouts.ts";
import { decodeSocket, parseSocketTable, type Socket } from "./socket_records.ts";
import type { DarwinSubject } from "./subject.ts";

/** A sandbox may refuse the protocols' tables; the caller's own sockets are still worth listing. */
const WITHHELD: readonly number[] = [ERRNOS.EPERM, ERRNOS.EACCES, ERRNOS.ENOENT];

function heldSockets(
  subject: DarwinSubject,
  kind: ConnectionKind,
): { socket: Socket; fd: number }[] {
  return describeDescriptors(subject, {
    fact: "list of sockets",
    type: CONSTANTS.PROX_FDTYPE_SOCKET,
    flavor: CONSTANTS.PROC_PIDFDSOCKETINFO,
    layout: STRUCTS.socket_fdinfo,
    decode(record, fd) {
      const socket = decodeSocket(record);
      return socket && { socket, fd };
    },
  }).filter(({ socket }) => kindCovers(kind, socket.family, socket.type));
}

export function connections(subject: DarwinSubject, kind: ConnectionKind): Connection[] {
  return heldSockets(subject, kind).map(({ socket, fd }) => heldBy(socket, subject.pid, fd));
}

/** Every user's TCP and UDP sockets, without their holders. */
function inetSockets({ sysctl }: Darwin, kind: ConnectionKind): Socket[] {
  return (["tcp", "udp"] as const).flatMap((protocol) => {
    const type = protocol === "tcp" ? "stream" : "datagram";
    // One table holds the sockets of both versions of IP.
    if (!kindCovers(kind, "ipv4", type) && !kindCovers(kind, "ipv6", type)) return [];
    const name = `net.inet.${protocol}.pcblist64`;
    const table = sysctl.tryRead(name);
    if (typeof table !== "number") return parseSocketTable(protocol, table);
    if (WITHHELD.includes(-table)) return [];
    throw sysctl.error(name, table);
  }).filter(({ family, type }) => kindCovers(kind, family, type));
}

export function netConnections(
  darwin: Darwin,
  processes: ProcessBackend<DarwinSubject>,
  kind: ConnectionKind,
): Connection[] {
  const unclaimed = new Map(inetSockets(darwin, kind).map((socket) => [socket.key, socket]));
  const found: Connection[] = [];
  processes.scan({ fields: [] }, (subject) => {
    try {
      for (const { socket, fd } of heldSockets(subject, kind)) {
        unclaimed.delete(socket.key);
        found.push(heldBy(socket, subject.pid, fd));
      }
    } catch (error) {
      if (!(error instanceof AccessDenied || error instanceof NoSuchProcess)) throw error;
    }
  }, () => {});
  for (const socket of unclaimed.values()) found.push(heldBy(socket, null, null));
  return found;
}
