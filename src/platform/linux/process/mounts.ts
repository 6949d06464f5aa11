// Which file systems may be asked about a file without the risk of waiting for a dead server.

import { decode } from "../../../ffi/text.ts";
import { once } from "../../../memo.ts";
import { type Mount, parseMountTable } from "../system/mount_table.ts";
import type { LinuxSubject } from "./subject.ts";

/** Those behind which stands a server, a daemon or a cluster, by the start of their names. */
// deno-fmt-ignore
const SERVED = [
  "nfs", "fuse", "virtiofs", "cifs", "smb", "9p", "ceph", "afs", "coda", "lustre", "gpfs", "beegfs",
  "pvfs2", "gfs2", "ocfs2", "vboxsf", "autofs",
];
/** Of those, the ones that can be relied on to heed AT_STATX_DONT_SYNC. */
const CACHING = ["nfs", "fuse", "virtiofs"];

function isAmong(types: string[], { type }: Mount): boolean {
  return types.some((start) => type.startsWith(start));
}

/** How a file may be asked about: in any way, only for what is cached, or not at all. */
export type Reach = "local" | "cached" | "none";

/** The mounts of one namespace, and the prefix that leads to its root. */
interface View {
  root: string;
  mounts: Map<number, Mount>;
}

/** The mounts that a process's files are on: the caller's own, or else those of its namespace. */
export class Mounts {
  readonly #views: (() => View)[];

  constructor({ linux: { files, procRoot }, directory, liveThread }: LinuxSubject) {
    const view = (root: string, table: string) =>
      once((): View => {
        const bytes = files.read(table, directory);
        if (bytes === null && files.exhausted) throw files.error({ path: table });
        const mounts = bytes === null ? [] : parseMountTable(decode(bytes));
        return { root, mounts: new Map(mounts.map((mount) => [mount.id, mount])) };
      });
    this.#views = [
      view("", `${procRoot}/self/mountinfo`),
      view(`${liveThread.prefix}root`, `${liveThread.prefix}mountinfo`),
    ];
  }

  /** A mount that is in no table may be anything: a dead one is often detached by `umount -l`. */
  reach(mountId: number): Reach {
    const mount = this.#viewWith(mountId)?.mounts.get(mountId);
    if (mount === undefined || isAmong(CACHING, mount)) return "cached";
    return isAmong(SERVED, mount) ? "none" : "local";
  }

  /** The way from /proc/PID to a path on that mount; null unless every step of it is local. */
  localRoute(mountId: number, path: string): string | null {
    const view = this.#viewWith(mountId);
    if (view === undefined) return null;
    const isOnTheWay = ({ mountpoint }: Mount) =>
      mountpoint === "/" || `${path}/`.startsWith(`${mountpoint}/`);
    const isServed = [...view.mounts.values()].some((mount) =>
      isOnTheWay(mount) && isAmong(SERVED, mount)
    );
    return isServed ? null : view.root + path;
  }

  #viewWith(mountId: number): View | undefined {
    return this.#views.find((view) => view().mounts.has(mountId))?.();
  }
}
