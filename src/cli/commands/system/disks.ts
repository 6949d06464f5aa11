// Which file systems `system` lists, and which of them it is safe to measure.

import { percentOf } from "../../../percent.ts";
import { diskPartitions, diskUsage } from "../../../system/mod.ts";
import type { DiskPartition, DiskUsage } from "../../../types/system.ts";
import { gather } from "../common/facts.ts";

export interface Disk extends DiskPartition {
  usage: DiskUsage | null;
  /** Why `usage` is null: "skipped", or a reason of `gather`. */
  unavailable: { usage?: string };
}

const NETWORK_TYPE =
  /^(nfs\d?|cifs|smb\d?|smbfs|afs|afpfs|ceph|9p|coda|lustre|beegfs|gpfs|pvfs2|gfs2?|ocfs2|webdav|remote)$/;

/** Answered by a daemon or a hypervisor, which can stop as a server can; or leading anywhere. */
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
  // A root that did not answer could not have started this program, so paths may lead through it.
  return (path) => hazards.some((hazard) => path === hazard || path.startsWith(`${hazard}/`));
}

function measure(mount: DiskPartition): Disk {
  return { ...mount, ...gather({ usage: () => diskUsage(mount.mountpoint) }) };
}

/** The root, the file systems on devices and those on the network, in the order of mounting. */
export function readDisks(): Disk[] {
  const mounts = diskPartitions({ all: true });
  const onDevices = new Set(diskPartitions().map(({ mountpoint }) => mountpoint));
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
    .map((mount) =>
      isHazard(mount.mountpoint)
        ? { ...mount, usage: null, unavailable: { usage: "skipped" } }
        : measure(mount)
    );
}

/** "/dev/disk3" for the APFS volume "/dev/disk3s5", and for its snapshot "/dev/disk3s1s1". */
function apfsContainer({ device, type }: Disk): string | null {
  return type === "apfs" ? device.match(/\/dev\/disk\d+/)?.[0] ?? null : null;
}

/** APFS volumes share their container's space, so one of them says little about how full it is. */
function asContainer(disk: Disk): Disk {
  const container = apfsContainer(disk);
  if (container === null || disk.usage === null) return disk;
  const { total, free } = disk.usage;
  const used = total - free;
  const percent = percentOf(used, total);
  return { ...disk, device: container, usage: { total, used, free, percent } };
}

/** A read-only image is always full, and macOS marks its helper volumes as not for browsing. */
function isOfNoInterest({ type, options }: Disk): boolean {
  return type === "squashfs" || (type === "apfs" && options.includes("nobrowse"));
}

/** The disks for a person to read: each store of space once, where it was first mounted. */
export function disksToShow(disks: readonly Disk[]): Disk[] {
  const candidates = disks
    .filter((disk) => disk.mountpoint === "/" || disk.usage === null || !isOfNoInterest(disk))
    .map(asContainer);
  return candidates.filter((disk) => {
    if (disk.mountpoint === "/" || disk.usage === null) return true;
    // Bind mounts repeat a device, as do the volumes of one container.
    return disk === candidates.find(({ device, usage }) => usage && device === disk.device);
  });
}
