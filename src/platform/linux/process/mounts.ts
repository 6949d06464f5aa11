// Which file systems may be asked about a file without the risk of waiting for a dead server.

import { type Mount, type MountsById, mountsById } from "../system/mount_table.ts";
import type { LinuxSubject } from "./subject.ts";

/** File systems behind which stands a server, a daemon or a cluster, by the start of their names. */
// deno-fmt-ignore
const REMOTE = [
  "nfs", "fuse", "virtiofs", "cifs", "smb", "9p", "ceph", "afs", "coda", "lustre", "gpfs", "beegfs",
  "pvfs2", "gfs2", "ocfs2", "vboxsf", "autofs",
];
/** Those of them that answer from their cache when given AT_STATX_DONT_SYNC (statx(2)). */
const CACHING = ["nfs", "fuse", "virtiofs"];

function isAmong(types: string[], { type }: Mount): boolean {
  return types.some((start) => type.startsWith(start));
}

/** Which stat calls cannot block on a mount: all, only statx for cached figures, or none. */
export type SafeStat = "any" | "cached" | "none";

/** A mount, with the table of the namespace that it is in. */
interface Located {
  mount: Mount;
  table: MountsById;
  /** The root directory of the table's paths, relative to /proc/PID. */
  root: string;
}

/** Looks in the caller's own namespace, and then in the process's. */
function locate(subject: LinuxSubject, mountId: number | null): Located | null {
  if (mountId === null) return null;
  const own = subject.lookups.ownMounts();
  if (own.has(mountId)) return { mount: own.get(mountId)!, table: own, root: "/" };
  const { linux, directory, liveThread: { prefix } } = subject;
  const table = subject.keep("mounts", () => mountsById(linux, `${prefix}mountinfo`, directory));
  const mount = table.get(mountId);
  return mount ? { mount, table, root: `${prefix}root` } : null;
}

/** A mount that is in no table may be anything: a dead one is often detached by `umount -l`. */
export function safeStatOn(subject: LinuxSubject, mountId: number | null): SafeStat {
  const mount = locate(subject, mountId)?.mount;
  if (mount === undefined || isAmong(CACHING, mount)) return "cached";
  return isAmong(REMOTE, mount) ? "none" : "any";
}

/**
 * The root directory, relative to /proc/PID, from which a path on that mount can be looked up.
 * Null if the lookup would pass through a remote file system.
 */
export function localRootOf(
  subject: LinuxSubject,
  mountId: number | null,
  path: string,
): string | null {
  const located = locate(subject, mountId);
  if (located === null) return null;
  const isOnTheWay = ({ mountpoint }: Mount): boolean =>
    mountpoint === "/" || `${path}/`.startsWith(`${mountpoint}/`);
  const mounts = [...located.table.values()];
  return mounts.some((mount) => isOnTheWay(mount) && isAmong(REMOTE, mount)) ? null : located.root;
}
