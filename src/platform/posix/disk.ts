import { Struct } from "../../ffi/struct.ts";
import { decode, encodeCString } from "../../ffi/text.ts";
import type { DiskFigures } from "../interface/host.ts";
import { failed, type Failure, lastFailure, orThrow } from "./errno.ts";
import type { Posix } from "./layouts.ts";

/** The space of the file system that holds a path, which is given as a C string. */
function statvfs(posix: Posix, path: Uint8Array): DiskFigures | Failure {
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

/**
 * A mount point that is not UTF-8 is listed with U+FFFD in its name, under which the kernel does
 * not know it. This gives the C string of a path at or below one, unless several look alike.
 */
function pathBytes(path: string, mountpoints: Uint8Array[]): Uint8Array | null {
  const matches = mountpoints.flatMap((bytes) => {
    const name = decode(bytes);
    const rest = path.slice(name.length);
    const isMatch = `${path}/`.startsWith(`${name}/`) && !rest.includes("\ufffd");
    return isMatch ? [Uint8Array.of(...bytes, ...encodeCString(rest))] : [];
  });
  return new Set(matches.map(String)).size === 1 ? matches[0] : null;
}

/** `mountpoints` lists them as the kernel spells them. */
export function diskUsage(
  posix: Posix,
  path: string,
  mountpoints: () => Uint8Array[] = () => [],
): DiskFigures {
  const figures = statvfs(posix, encodeCString(path));
  const mayBeMisspelt = failed(figures) && figures.isAbsent && path.includes("\ufffd");
  const bytes = mayBeMisspelt ? pathBytes(path, mountpoints()) : null;
  return orThrow(bytes ? statvfs(posix, bytes) : figures, { path });
}
