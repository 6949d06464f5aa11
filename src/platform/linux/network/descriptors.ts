// The sockets among a task's descriptors. Finding who holds a port looks at every descriptor on the
// machine, so the loop over them calls libc itself and allocates nothing.

import { allocate } from "../../../ffi/library.ts";
import { once } from "../../../memo.ts";
import { failed, type Failure, lastFailure } from "../../posix/errno.ts";
import type { Linux } from "../context.ts";

const SOCKET_LINK = Uint8Array.from("socket:[", (letter) => letter.charCodeAt(0));
const [ZERO, CLOSING_BRACKET] = [0x30, 0x5d];

/** Enough for a socket's link; a longer one is cut short. */
const LINK_SIZE = 32n;

const buffers: () => Record<"name" | "link", Uint8Array> = once(() => ({
  name: allocate(16),
  link: allocate(Number(LINK_SIZE)),
}));

export type SocketVisitor = (inode: number, fd: number) => void;

/** The inode in a descriptor's link, "socket:[123]"; 0 for anything else. */
export function parseSocketLink(link: Uint8Array, length: number): number {
  let at = 0;
  for (; at < SOCKET_LINK.length; at++) if (link[at] !== SOCKET_LINK[at]) return 0;
  if (length <= at || link[length - 1] !== CLOSING_BRACKET) return 0;
  let inode = 0;
  for (; at < length - 1; at++) inode = inode * 10 + link[at] - ZERO;
  return inode;
}

/** Writes a number into `bytes` as a C string. */
function writeDecimal(bytes: Uint8Array, value: number): void {
  let length = 1;
  for (let rest = value; rest >= 10; rest = rest / 10 | 0) length++;
  bytes[length] = 0;
  for (let rest = value; length > 0; rest = rest / 10 | 0) bytes[--length] = ZERO + rest % 10;
}

/** Visits each socket, less those that close meanwhile. Gives the count of all descriptors. */
export function visitSockets(
  linux: Linux,
  task: string,
  directory: number,
  visit: SocketVisitor,
): number | Failure {
  const { files } = linux;
  const { readlinkat } = linux.libc().symbols;
  const { name, link } = buffers();
  const table = files.openDirectory(`${task}/fd`, directory);
  if (failed(table)) return table;
  try {
    const fds = files.numbersIn(table);
    if (failed(fds)) return fds;
    for (const fd of fds) {
      writeDecimal(name, fd);
      const length = readlinkat(table, name, link, LINK_SIZE);
      if (length >= 0) {
        const inode = parseSocketLink(link, length);
        if (inode !== 0) visit(inode, fd);
        continue;
      }
      // A caller who may list the descriptors may still be refused their links.
      const failure = lastFailure(linux, "readlink");
      if (failure.isDenied || failure.isExhaustion) return failure;
    }
    return fds.length;
  } finally {
    files.close(table);
  }
}
