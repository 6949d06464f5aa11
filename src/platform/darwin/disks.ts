import { allocate } from "../../ffi/library.ts";
import { Struct } from "../../ffi/struct.ts";
import { encodeCString } from "../../ffi/text.ts";
import type { DiskPartition } from "../../types/system.ts";
import type { DiskFigures } from "../interface/host.ts";
import { diskUsage } from "../posix/disk.ts";
import { lastError } from "../posix/errno.ts";
import { CONSTANTS } from "./constants.ts";
import type { Darwin } from "./context.ts";
import { type FieldOf, STRUCTS } from "./layouts.ts";

const MOUNT_OPTIONS = {
  sync: CONSTANTS.MNT_SYNCHRONOUS,
  async: CONSTANTS.MNT_ASYNC,
  noexec: CONSTANTS.MNT_NOEXEC,
  nosuid: CONSTANTS.MNT_NOSUID,
  nodev: CONSTANTS.MNT_NODEV,
  noatime: CONSTANTS.MNT_NOATIME,
  noowners: CONSTANTS.MNT_IGNORE_OWNERSHIP,
  nobrowse: CONSTANTS.MNT_DONTBROWSE,
  union: CONSTANTS.MNT_UNION,
  protect: CONSTANTS.MNT_CPROTECT,
  exported: CONSTANTS.MNT_EXPORTED,
  quarantine: CONSTANTS.MNT_QUARANTINE,
  local: CONSTANTS.MNT_LOCAL,
  quota: CONSTANTS.MNT_QUOTA,
  automounted: CONSTANTS.MNT_AUTOMOUNTED,
  journaled: CONSTANTS.MNT_JOURNALED,
  snapshot: CONSTANTS.MNT_SNAPSHOT,
};

/** What one volume holds; null on a file system that does not tell. */
function spaceUsed({ libc }: Darwin, path: string): number | null {
  const { bytes } = new Struct(STRUCTS.attrlist)
    .set("bitmapcount", CONSTANTS.ATTR_BIT_MAP_COUNT)
    .set("volattr", CONSTANTS.ATTR_VOL_INFO + CONSTANTS.ATTR_VOL_SPACEUSED);
  // Its own length in 4 bytes, then an off_t without padding.
  const reply = allocate(12);
  if (libc().symbols.getattrlist(encodeCString(path), bytes, reply, reply.length, 0) < 0) {
    return null;
  }
  const view = new DataView(reply.buffer);
  return view.getUint32(0, true) === reply.length ? Number(view.getBigInt64(4, true)) : null;
}

/** statfs describes the container that APFS volumes share; df(1) asks the volume too. */
export function volumeUsage(darwin: Darwin, path: string): DiskFigures {
  const figures = diskUsage(darwin, path);
  return { ...figures, used: spaceUsed(darwin, path) ?? figures.used };
}

function mountTable(darwin: Darwin): Struct<FieldOf<"statfs">>[] {
  const { size } = STRUCTS.statfs;
  for (let capacity = 32;; capacity *= 2) {
    const table = allocate(capacity * size);
    // With MNT_NOWAIT the kernel asks no file system, so a dead server cannot hold this up.
    const length = darwin.libc().symbols.getfsstat(table, table.length, CONSTANTS.MNT_NOWAIT);
    if (length < 0) throw lastError(darwin, "getfsstat");
    // A table that does not fit is cut without an error.
    if (length === capacity) continue;
    return Array.from({ length }, (_, index) => new Struct(STRUCTS.statfs, table, index * size));
  }
}

function mountOptions(flags: number): string[] {
  const named = Object.entries(MOUNT_OPTIONS).filter(([, flag]) => flags & flag);
  return [flags & CONSTANTS.MNT_RDONLY ? "ro" : "rw", ...named.map(([name]) => name)];
}

export function diskPartitions(darwin: Darwin, all: boolean): DiskPartition[] {
  return mountTable(darwin)
    .map((mount) => ({
      device: mount.text("device"),
      mountpoint: mount.text("mountpoint"),
      type: mount.text("type"),
      options: mountOptions(mount.number("flags")),
    }))
    .filter(({ device }) => all || device.startsWith("/dev/"));
}
