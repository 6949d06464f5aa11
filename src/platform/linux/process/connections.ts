import { HostpulseError } from "../../../errors.ts";
import type { Connection, ConnectionKind } from "../../../types/network.ts";
import { heldBy } from "../../common/addresses.ts";
import { failed } from "../../posix/errno.ts";
import { visitSockets } from "../network/descriptors.ts";
import type { KernelSocket } from "../network/socket.ts";
import { callersNetwork, networkOf, socketsIn } from "../network/tables.ts";
import type { LinuxSubject } from "./subject.ts";

const FACT = "list of sockets";

/** The sockets that the process may hold: those of its network namespace, and of the caller's. */
function candidateSockets(
  subject: LinuxSubject,
  task: string,
  kind: ConnectionKind,
): KernelSocket[] {
  const { linux } = subject;
  try {
    const network = networkOf(linux, task, subject.directory);
    const sockets = socketsIn(linux, network, kind);
    if (network.isOwn) return sockets;
    // A socket stays in the namespace that it was made in, and may have been handed down from ours.
    const known = new Set(sockets.map(({ inode }) => inode));
    const ours = socketsIn(linux, callersNetwork(linux), kind);
    return sockets.concat(ours.filter(({ inode }) => !known.has(inode)));
  } catch (error) {
    if (error instanceof HostpulseError) subject.requireAlive(FACT);
    throw error;
  }
}

export function connections(subject: LinuxSubject, kind: ConnectionKind): Connection[] {
  const { linux, pid, directory } = subject;
  const task = `${subject.liveThread.prefix}.`;
  const descriptors = new Map<number, number[]>();
  const count = visitSockets(linux, task, directory, (inode, fd) => {
    if (!descriptors.get(inode)?.push(fd)) descriptors.set(inode, [fd]);
  });
  if (failed(count)) subject.fail(count, "fd", FACT);
  const sockets = descriptors.size === 0 ? [] : candidateSockets(subject, task, kind);
  subject.requireAlive(FACT);
  return sockets
    .flatMap((socket) => descriptors.get(socket.inode)?.map((fd) => heldBy(socket, pid, fd)) ?? [])
    .sort((a, b) => a.fd! - b.fd!);
}
