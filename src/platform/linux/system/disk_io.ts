// /proc/diskstats, as the kernel's Documentation/admin-guide/iostats.rst describes it.

import { decode } from "../../../ffi/text.ts";
import type { DiskIoCounters } from "../../../types/system.ts";
import { risingCounters } from "../../common/counters.ts";
import { orNull } from "../../posix/errno.ts";
import type { Linux } from "../context.ts";

/** The unit of /proc/diskstats, whatever the device's own sectors are. */
const SECTOR_SIZE = 512;

/** Times are printed as 32-bit counts of milliseconds; the other columns have 64 bits. */
const TIME_WRAP = 2 ** 32 / 1000;
const WRAP_POINTS = {
  readCount: Infinity,
  writeCount: Infinity,
  readBytes: Infinity,
  writeBytes: Infinity,
  readMerged: Infinity,
  writeMerged: Infinity,
  readTime: TIME_WRAP,
  writeTime: TIME_WRAP,
  busyTime: TIME_WRAP,
};

/** Devices that live in memory, in a file or on other block devices. */
const VIRTUAL_NAME = /^(?:loop|z?ram|dm-|md|nbd|bcache|drbd|zd)\d/;

/** The device numbers, the name and ten counters. Newer kernels go on after these. */
const LINE = new RegExp(`^ *\\d+ +\\d+ +(\\S+)${" +(\\d{1,20})".repeat(10)}(?!\\S)`, "gm");

export function parseDiskStats(text: string): Omit<DiskIoCounters, "physical">[] {
  return Array.from(text.matchAll(LINE), (row) => {
    const [, name, reads, readMerged, sectorsRead, readMs] = row;
    const [writes, writeMerged, sectorsWritten, writeMs, , busyMs] = row.slice(6);
    return {
      name,
      readCount: Number(reads),
      writeCount: Number(writes),
      readBytes: Number(sectorsRead) * SECTOR_SIZE,
      writeBytes: Number(sectorsWritten) * SECTOR_SIZE,
      readTime: Number(readMs) / 1000,
      writeTime: Number(writeMs) / 1000,
      readMerged: Number(readMerged),
      writeMerged: Number(writeMerged),
      busyTime: Number(busyMs) / 1000,
    };
  });
}

/** A partition is named after its disk, with a "p" between them if that ends in a digit. */
function isPartitionAmong(name: string, devices: ReadonlySet<string>): boolean {
  const disk = /^(.*\d)p\d+$/.exec(name)?.[1] ?? /^(.*\D)\d+$/.exec(name)?.[1];
  return disk !== undefined && devices.has(disk);
}

/** Whether a device's I/O is counted in no other row. */
function isPhysical({ files, sysRoot }: Linux, name: string, all: ReadonlySet<string>): boolean {
  // /sys/block has whole disks only, and writes the "/" of "cciss/c0d0" as "!".
  const path = `${sysRoot}/block/${name.replaceAll("/", "!")}`;
  const link = orNull(files.readLink(path), { path });
  if (link === null) return !VIRTUAL_NAME.test(name) && !isPartitionAmong(name, all);
  // A multipath NVMe disk repeats the I/O of its paths, which have rows of their own.
  return !/\/virtual\/(?:block|nvme-subsystem)\//.test(decode(link));
}

/** Makes the call, which remembers its last reading. */
export function diskIoReader(linux: Linux): () => DiskIoCounters[] {
  const rising = risingCounters(WRAP_POINTS);
  // A name tells the kind of device for as long as it is listed, so /sys is asked only once.
  let physical = new Map<string, boolean>();
  return () => {
    const text = linux.files.text(`${linux.procRoot}/diskstats`, "diskIoCounters");
    const rows = rising(parseDiskStats(text));
    const names = new Set(rows.map(({ name }) => name));
    physical = new Map(
      Array.from(names, (name) => [name, physical.get(name) ?? isPhysical(linux, name, names)]),
    );
    return rows.map((row) => Object.assign(row, { physical: physical.get(row.name)! }));
  };
}
