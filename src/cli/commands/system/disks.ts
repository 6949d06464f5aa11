// Which file systems `system` shows, with their space.

import { percentOf } from "../../../percent.ts";
import { diskUsage } from "../../../system/mod.ts";
import { listMounts } from "../../../platform/common/listed_mounts.ts";
import { hostCall } from "../../../platform/select.ts";
import type { DiskPartition, DiskUsage } from "../../../types/system.ts";
import { gather } from "../common/facts.ts";

export interface Disk extends DiskPartition {
  usage: DiskUsage | null;
  /** Why `usage` is null: "skipped", or a reason of `gather`. */
  unavailable: { usage?: string };
}

function measure(mount: DiskPartition): Disk {
  return { ...mount, ...gather({ usage: () => diskUsage(mount.mountpoint) }) };
}

/** The root, the file systems on devices and those on the network, in the order of mounting. */
export function readDisks(): Disk[] {
  return listMounts(hostCall("diskPartitions")).map(({ mount, couldHang }) =>
    couldHang ? { ...mount, usage: null, unavailable: { usage: "skipped" } } : measure(mount)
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
