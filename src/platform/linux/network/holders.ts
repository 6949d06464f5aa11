// Who holds a socket. The kernel keeps no index of that, so every descriptor is looked at.

import { once } from "../../../memo.ts";
import type { Connection } from "../../../types/network.ts";
import { heldBy } from "../../common/addresses.ts";
import { orNull } from "../../posix/errno.ts";
import type { Linux } from "../context.ts";
import { showsOwnPids } from "../proc_mount.ts";
import { type SocketVisitor, visitSockets } from "./descriptors.ts";
import type { KernelSocket } from "./socket.ts";

function visitProcess(linux: Linux, pid: number, proc: number, visit: SocketVisitor): void {
  const count = orNull(visitSockets(linux, String(pid), proc, visit), { pid });
  if (count !== null && count > 0) return;
  // Once the first thread has exited, only the others show the descriptors.
  const threads = orNull(linux.files.listNumbers(`${pid}/task`, proc), { pid });
  const other = threads?.find((id) => id !== pid);
  if (other === undefined) return;
  orNull(visitSockets(linux, `${pid}/task/${other}`, proc, visit), { pid });
}

type Holders = Map<number, [pid: number, fd: number][]>;

/** The holders by inode. The list is empty where the caller may not see them. */
function holdersOf(linux: Linux, sockets: KernelSocket[]): Holders {
  const { files, procRoot } = linux;
  const holders: Holders = new Map();
  for (const { inode } of sockets) if (inode !== 0) holders.set(inode, []);
  // The PIDs in another namespace's /proc would mean other processes to the caller.
  if (holders.size === 0 || !showsOwnPids(linux)) return holders;

  const proc = orNull(files.openDirectory(procRoot), { path: procRoot });
  if (proc === null) return holders;
  try {
    for (const pid of orNull(files.numbersIn(proc), { path: procRoot }) ?? []) {
      visitProcess(linux, pid, proc, (inode, fd) => holders.get(inode)?.push([pid, fd]));
    }
    return holders;
  } finally {
    files.close(proc);
  }
}

/** One row for each descriptor that holds a socket, or one without a PID if its holder is hidden. */
export function withHolders(linux: Linux, listSockets: () => KernelSocket[]): Connection[] {
  const sockets = listSockets();
  const holders = holdersOf(linux, sockets);
  // A socket that was closed during the search must not pass for one whose holder is hidden.
  const stillOpen = once(() => new Set(listSockets().map(({ inode }) => inode)));
  return sockets.flatMap((socket) => {
    const held = holders.get(socket.inode);
    if (held?.length) return held.map(([pid, fd]) => heldBy(socket, pid, fd));
    return socket.inode === 0 || stillOpen().has(socket.inode) ? heldBy(socket, null, null) : [];
  });
}
