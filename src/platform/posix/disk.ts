import { Struct } from "../../ffi/struct.ts";
import { encodeCString } from "../../ffi/text.ts";
import type { DiskFigures } from "../interface/host.ts";
import { type Failure, lastFailure, orThrow } from "./errno.ts";
import type { Posix } from "./layouts.ts";

/** The space of the file system that holds a path, which is given as a C string. */
export function statvfs(posix: Posix, path: Uint8Array): DiskFigures | Failure {
  const record = new Struct(posix.abi.structs.statvfs);
  if (posix.libc().symbols.statvfs(path, record.bytes) < 0) return lastFailure(posix, "statvfs");
  const unit = record.number("blockSize");
  // Once root's reserve is in use, the BSDs put a negative count into this unsigned field.
  const available = Number(BigInt.asIntN(64, record.bigint("available")));
  return {
    total: record.number("blocks") * unit,
    used: Math.max(0, record.number("blocks") - record.number("free")) * unit,
    free: Math.max(0, available) * unit,
  };
}

export function diskUsage(posix: Posix, path: string): DiskFigures {
  return orThrow(statvfs(posix, encodeCString(path)), { path });
}
