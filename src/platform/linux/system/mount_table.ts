// /proc/PID/mountinfo, as proc(5) describes it.

import { decode } from "../../../ffi/text.ts";
import type { DiskPartition } from "../../../types/system.ts";
import type { Linux } from "../context.ts";

export interface Mount extends DiskPartition {
  /** As `mnt_id` in /proc/PID/fdinfo. */
  id: number;
  /** The device number, "254:0". Its major is 0 where there is no single block device. */
  deviceNumber: string;
  /** The directory of the file system that shows at the mount point. */
  root: string;
}

// ID, parent, device number, root, mount point, options, any tags, "-", type, source (which may be
// empty), the file system's options. gVisor puts two blanks before the "-".
const LINE =
  /^(\d{1,10}) \d+ (\d+:\d+) ([^ ]+) ([^ ]+) ([^ ]+)(?: +[^ ]+)*? +- ([^ ]+) ([^ ]*) (.*)$/s;

/** The kernel writes a byte that would break the format as a backslash and three octal digits. */
function unescapeOctal(text: string): string {
  return text.replace(/(?:\\[0-3][0-7]{2})+/g, (run) => {
    return decode(Uint8Array.from(run.split("\\").slice(1), (digits) => parseInt(digits, 8)));
  });
}

/** A security label is quoted, since it may hold commas. */
function splitOptions(text: string): string[] {
  return (text.match(/(?:="[^"]*"|[^,])+/g) ?? []).map(unescapeOctal);
}

/** A mount is read-only if either its own options or its file system's say "ro". */
function mergeOptions(ofMount: string, ofFileSystem: string): string[] {
  const options = [...splitOptions(ofMount), ...splitOptions(ofFileSystem)];
  const others = options.filter((option) => option !== "ro" && option !== "rw");
  return [options.includes("ro") ? "ro" : "rw", ...others];
}

export function parseMountTable(text: string): Mount[] {
  return text.split("\n").flatMap((line) => {
    const match = LINE.exec(line);
    if (match === null) return [];
    const [, id, deviceNumber, root, mountpoint, options, type, source, superOptions] = match;
    return {
      id: Number(id),
      deviceNumber,
      root: unescapeOctal(root),
      device: unescapeOctal(source),
      mountpoint: unescapeOctal(mountpoint),
      type: unescapeOctal(type),
      options: mergeOptions(options, superOptions),
    };
  });
}

/** The mounts that the caller sees, in the kernel's order. */
export function mountTable({ files, procRoot }: Linux): Mount[] {
  return parseMountTable(files.text(`${procRoot}/self/mountinfo`, "diskPartitions"));
}

export type MountsById = ReadonlyMap<number, Mount>;

/** The mounts in a mountinfo file; none if it cannot be read. */
export function mountsById({ files }: Linux, path: string, directory?: number): MountsById {
  const mounts = parseMountTable(files.optionalText(path, directory) ?? "");
  return new Map(mounts.map((mount) => [mount.id, mount]));
}
