import { allocate } from "../../ffi/library.ts";
import { Struct } from "../../ffi/struct.ts";
import { encodeCString } from "../../ffi/text.ts";
import type { DiskFigures } from "../interface/host.ts";
import { diskUsage } from "../posix/disk.ts";
import { CONSTANTS } from "./constants.ts";
import type { Darwin } from "./context.ts";
import { STRUCTS } from "./layouts.ts";

export const MOUNT_OPTIONS = {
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
  // The reply is its own length in 4 bytes, then an off_t without padding (getattrlist(2)).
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
