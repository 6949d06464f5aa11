// Mounted file systems and their space.

import type { DiskPartition } from "../../../types/system.ts";
import type { DiskFigures } from "../../interface/host.ts";
import { diskUsage as posixDiskUsage } from "../../posix/disk.ts";
import { orNull } from "../../posix/errno.ts";
import type { Linux } from "../context.ts";
import { type Mount, mountTable, parseMountTable } from "./mount_table.ts";

/** The kinds of file system in /proc/filesystems that need a block device. */
export function parseDeviceTypes(text: string): string[] {
  return text.split("\n").filter((line) => line.startsWith("\t")).map((line) => line.slice(1));
}

/** "/dev/root", the kernel's name for what it mounted at boot, is seldom a file. */
function deviceOf({ files, sysRoot }: Linux, { device, deviceNumber }: Mount): string {
  if (device !== "/dev/root") return device;
  const uevent = files.optionalText(`${sysRoot}/dev/block/${deviceNumber}/uevent`) ?? "";
  const name = /^DEVNAME=(.+)/m.exec(uevent)?.[1];
  return name ? `/dev/${name}` : device;
}

/** Btrfs and ZFS span devices, and so have no device number; ZFS also finds its devices itself. */
function onDevices({ files, procRoot }: Linux, mounts: Mount[]): Mount[] {
  const types = ["zfs", ...parseDeviceTypes(files.optionalText(`${procRoot}/filesystems`) ?? "")];
  return mounts.filter(({ deviceNumber, type }) =>
    !deviceNumber.startsWith("0:") || types.includes(type)
  );
}

export function diskPartitions(linux: Linux, all: boolean): DiskPartition[] {
  const mounts = mountTable(linux);
  return (all ? mounts : onDevices(linux, mounts)).map((mount) => {
    const { mountpoint, type, options } = mount;
    return { device: deviceOf(linux, mount), mountpoint, type, options };
  });
}

function rawMountpoints({ files, procRoot }: Linux): Uint8Array[] {
  const file = `${procRoot}/self/mountinfo`;
  const table = orNull(files.read(file), { path: file }) ?? [];
  // With one character for each byte, the names survive parsing.
  const mounts = parseMountTable(Array.from(table, (byte) => String.fromCharCode(byte)).join(""));
  return mounts.map(({ mountpoint }) => Uint8Array.from(mountpoint, (char) => char.charCodeAt(0)));
}

export function diskUsage(linux: Linux, path: string): DiskFigures {
  return posixDiskUsage(linux, path, () => rawMountpoints(linux));
}
