// The sockets of one network namespace: from sock_diag(7) where it answers, or else from /proc.

import { decode } from "../../../ffi/text.ts";
import type { ConnectionKind } from "../../../types/network.ts";
import { kindCovers, occupiesPort } from "../../common/addresses.ts";
import { failed } from "../../posix/errno.ts";
import type { Linux } from "../context.ts";
import { required } from "../files.ts";
import { diagInetTable, diagUnixTable } from "./diag_tables.ts";
import { parseInetTable, parseUnixTable } from "./proc_tables.ts";
import type { InetTable, KernelSocket } from "./socket.ts";

const INET_TABLES: readonly (InetTable & { file: string })[] = [
  { file: "tcp", family: "ipv4", type: "stream" },
  { file: "tcp6", family: "ipv6", type: "stream" },
  { file: "udp", family: "ipv4", type: "datagram" },
  { file: "udp6", family: "ipv6", type: "datagram" },
];

/** A network namespace, named by a task that is in it. */
export interface Network {
  /** The task's path under /proc, relative to `directory` if there is one. */
  task: string;
  directory?: number;
  /** Whether it is the calling thread's namespace. sock_diag reports on no other. */
  isOwn: boolean;
}

function namespaceOf({ files }: Linux, task: string, directory?: number): string | null {
  const link = files.readLink(`${task}/ns/net`, directory);
  return failed(link) ? null : decode(link);
}

export function networkOf(linux: Linux, task: string, directory?: number): Network {
  const own = namespaceOf(linux, `${linux.procRoot}/thread-self`);
  return { task, directory, isOwn: own !== null && own === namespaceOf(linux, task, directory) };
}

export function callersNetwork(linux: Linux): Network {
  return networkOf(linux, `${linux.procRoot}/self`);
}

/** Empty where the kernel was built or booted without that protocol. */
function tableText({ files }: Linux, { task, directory }: Network, file: string): string {
  const path = `${task}/net/${file}`;
  const bytes = files.read(path, directory);
  if (failed(bytes) && bytes.isAbsent && files.optionalList(`${task}/net`, directory)) return "";
  return decode(required(bytes, path, "A list of sockets"));
}

/** With `port`, only the sockets that occupy it. */
export function socketsIn(
  linux: Linux,
  network: Network,
  kind: ConnectionKind,
  port?: number,
): KernelSocket[] {
  const { abi } = linux;
  const tables = INET_TABLES.filter(({ family, type }) => kindCovers(kind, family, type)).map(
    (table) =>
      (network.isOwn ? diagInetTable(linux, table, port) : null) ??
        parseInetTable(abi, table, tableText(linux, network, table.file)),
  );
  if (kindCovers(kind, "unix", "stream")) {
    tables.push(
      (network.isOwn ? diagUnixTable(linux) : null) ??
        parseUnixTable(abi, tableText(linux, network, "unix")),
    );
  }
  const sockets = withoutRepeats(tables.flat());
  return port === undefined ? sockets : sockets.filter((socket) => occupiesPort(socket, port));
}

function identityOf({ inode, type, local, remote }: KernelSocket): string {
  return `${inode} ${type} ${local?.address} ${local?.port} ${remote?.address} ${remote?.port}`;
}

/**
 * A table is read in pieces, and repeats a row if it grew in between. An inode alone does not name
 * a row: the subflows of a Multipath TCP connection share one, and a connection that no process
 * holds has none. Most rows are the first with their inode, and need no further comparison.
 */
function withoutRepeats(sockets: KernelSocket[]): KernelSocket[] {
  const firstWithInode = new Map<number, KernelSocket>();
  const others = new Set<string>();
  return sockets.filter((socket) => {
    const first = firstWithInode.get(socket.inode);
    if (!first && socket.inode !== 0) {
      firstWithInode.set(socket.inode, socket);
      return true;
    }
    const identity = identityOf(socket);
    if (others.has(identity) || (first && identity === identityOf(first))) return false;
    others.add(identity);
    return true;
  });
}
