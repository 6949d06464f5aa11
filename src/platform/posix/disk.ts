import { Struct } from "../../ffi/struct.ts";
import { encodeCString } from "../../ffi/text.ts";
import type { DiskFigures } from "../interface/host.ts";
import { lastError } from "./errno.ts";
import type { Posix } from "./layouts.ts";

export function diskUsage(posix: Posix, path: string): DiskFigures {
  const record = new Struct(posix.abi.structs.statvfs);
  if (posix.libc().symbols.statvfs(encodeCString(path), record.bytes) < 0) {
    throw lastError(posix, "statvfs", { path });
  }
  const unit = record.number("blockSize");
  // Once root's reserve is in use, the BSDs put a negative count into this unsigned field.
  const available = Number(BigInt.asIntN(64, record.bigint("available")));
  return {
    total: record.number("blocks") * unit,
    used: Math.max(0, record.number("blocks") - record.number("free")) * unit,
    free: Math.max(0, available) * unit,
  };
}
