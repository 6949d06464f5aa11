// Which file systems are worth listing, and which of them it is safe to measure.

import type { DiskPartition } from "../../types/system.ts";

export interface ListedMount {
  mount: DiskPartition;
  /** Measuring it may never return, because a server or a daemon has to answer. */
  couldHang: boolean;
}

const NETWORK_TYPE =
  /^(nfs\d?|cifs|smb\d?|smbfs|afs|afpfs|ceph|9p|coda|lustre|beegfs|gpfs|pvfs2|gfs2?|ocfs2|webdav|remote)$/;

/** A daemon or a hypervisor serves these, and can stall. A `subst` drive may lead to any mount. */
const DELEGATED_TYPE = /fuse|^(autofs|puffs|virtiofs|vboxsf|subst)/;

function isOnNetwork({ device, type }: DiskPartition): boolean {
  // "host:/path", "//host/share" and "\\host\share", but not the drive "C:/".
  const namesHost = /^([^/\\]{2,}:\/|\/\/|\\\\)/.test(device);
  return namesHost || NETWORK_TYPE.test(type);
}

/** A call on a dead mount never returns, nor does one on a path that leads through it. */
function hazardTest(mounts: readonly DiskPartition[]): (mountpoint: string) => boolean {
  const hazards = mounts
    .filter((mount) => isOnNetwork(mount) || DELEGATED_TYPE.test(mount.type))
    .map(({ mountpoint }) => mountpoint);
  // A hazard at "/" matches only itself. This program was loaded through it, so lookups work there.
  return (path) => hazards.some((hazard) => path === hazard || path.startsWith(`${hazard}/`));
}

/** The root, the file systems on devices and those on the network, in the order of mounting. */
export function listMounts(partitions: (all: boolean) => DiskPartition[]): ListedMount[] {
  const mounts = partitions(true);
  const onDevices = new Set(partitions(false).map(({ mountpoint }) => mountpoint));
  // Of the mounts on one path only the last can be reached.
  const reachable = new Map(mounts.map((mount) => [mount.mountpoint, mount]));
  // An automounter is out of the way once it has mounted something over itself.
  const isHazard = hazardTest(
    mounts.filter((mount) => mount.type !== "autofs" || reachable.get(mount.mountpoint) === mount),
  );
  return [...reachable.values()]
    .filter((mount) => {
      return mount.mountpoint === "/" || onDevices.has(mount.mountpoint) || isOnNetwork(mount);
    })
    .map((mount) => ({ mount, couldHang: isHazard(mount.mountpoint) }));
}
