import type { DiskPartition } from "../../../types/system.ts";
import type { DiskIoFigures } from "../../interface/host.ts";
import type { Linux } from "../context.ts";
import { leadingCounters, wordsOf } from "./counters.ts";
import { type Mount, mountTable } from "./mount_table.ts";

/** The unit of /proc/diskstats, whatever the device's own sectors are. */
const SECTOR_SIZE = 512;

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

/** Lines have 11, 15 or 17 counters, by the kernel's age; the first 8 are the same in all. */
export function parseDiskStats(text: string): DiskIoFigures[] {
  return text.split("\n").flatMap((line) => {
    const [, , name, ...columns] = wordsOf(line);
    const counters = leadingCounters(columns);
    if (counters.length < 8) return [];
    const [readCount, , sectorsRead, readMs, writeCount, , sectorsWritten, writeMs] = counters;
    return {
      name,
      readCount,
      writeCount,
      readBytes: sectorsRead * SECTOR_SIZE,
      writeBytes: sectorsWritten * SECTOR_SIZE,
      readTime: readMs / 1000,
      writeTime: writeMs / 1000,
    };
  });
}

export function diskIoCounters({ files, procRoot }: Linux): DiskIoFigures[] {
  return parseDiskStats(files.text(`${procRoot}/diskstats`, "diskIoCounters"));
}
