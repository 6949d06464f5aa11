// Mounted file systems and their space.

import { decode, encodeCString } from "../../../ffi/text.ts";
import type { DiskPartition } from "../../../types/system.ts";
import type { DiskFigures } from "../../interface/host.ts";
import { statvfs } from "../../posix/disk.ts";
import { failed, orNull, orThrow } from "../../posix/errno.ts";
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

/**
 * A mount point that is not UTF-8 is listed with U+FFFD in its name, under which the kernel does
 * not know it. This gives the C string of a path at or below one, unless several look alike.
 */
function pathBytes({ files, procRoot }: Linux, path: string): Uint8Array | null {
  const file = `${procRoot}/self/mountinfo`;
  const table = orNull(files.read(file), { path: file }) ?? [];
  // With one character for each byte, the names survive parsing.
  const mounts = parseMountTable(Array.from(table, (byte) => String.fromCharCode(byte)).join(""));
  const matches = [...new Set(mounts.map(({ mountpoint }) => mountpoint))].flatMap((mountpoint) => {
    const bytes = Uint8Array.from(mountpoint, (character) => character.charCodeAt(0));
    const name = decode(bytes);
    const rest = path.slice(name.length);
    const isMatch = `${path}/`.startsWith(`${name}/`) && !rest.includes("\ufffd");
    return isMatch ? [Uint8Array.of(...bytes, ...encodeCString(rest))] : [];
  });
  return new Set(matches.map(String)).size === 1 ? matches[0] : null;
}

export function diskUsage(linux: Linux, path: string): DiskFigures {
  const figures = statvfs(linux, encodeCString(path));
  const mayBeMisspelt = failed(figures) && figures.isAbsent && path.includes("\ufffd");
  const bytes = mayBeMisspelt ? pathBytes(linux, path) : null;
  return orThrow(bytes ? statvfs(linux, bytes) : figures, { path });
}
