import { checkFlag, checkOptions, wrongType } from "../arguments.ts";
import { builtin } from "../runtime/host.ts";
import { hostCall } from "../platform/select.ts";
import type { DiskIoCounters, DiskPartition, DiskUsage } from "../types/system.ts";
import { percentOf } from "../percent.ts";

function pathOfUrl(url: URL): string {
  // Only the scheme is named: the rest of a URL may hold a password.
  if (url.protocol !== "file:") throw wrongType("The scheme of path", '"file:"', url.protocol);
  // The runtime knows its system's rules: drive letters, UNC hosts, encoded separators.
  return builtin<{ fileURLToPath(url: URL): string }>("node:url").fileURLToPath(url);
}

function checkPath(value: unknown): string {
  const path = value instanceof URL ? pathOfUrl(value) : value;
  if (typeof path !== "string") throw wrongType("path", "a string or a file: URL", path);
  // C would stop at the NUL, and answer for another path.
  if (path.includes("\0")) throw wrongType("path", "free of NUL characters", path);
  return path;
}

/**
 * The space of the file system that holds `path`. As in df(1), `free` and `percent` leave out
 * what is reserved for root, so `used + free` may be less than `total`.
 *
 * ```ts
 * import { diskUsage } from "@hostpulse/hostpulse";
 *
 * console.log(`${diskUsage(".").free} bytes are left here`);
 * ```
 *
 * @throws {SystemCallError} With the code "ENOENT" if there is no such path.
 */
export function diskUsage(path: string | URL): DiskUsage {
  const checked = checkPath(path);
  const { total, used, free } = hostCall("diskUsage")(checked);
  return { total, used, free, percent: percentOf(used, used + free) };
}

/**
 * The mounted file systems that are on devices; with `all`, also those in memory, on the network
 * and in the kernel. Reads the mount table alone, so a dead file server cannot make it hang.
 *
 * ```ts
 * import { diskPartitions } from "@hostpulse/hostpulse";
 *
 * for (const { device, mountpoint } of diskPartitions()) console.log(device, "on", mountpoint);
 * ```
 */
export function diskPartitions(options?: { all?: boolean }): DiskPartition[] {
  const all = checkFlag("all", checkOptions(options).all, false);
  return hostCall("diskPartitions")(all);
}

/**
 * The I/O of each block device since boot. A disk's figures include those of its partitions,
 * which are listed too: for a total, add up the rows that are `physical`.
 *
 * ```ts
 * import { diskIoCounters } from "@hostpulse/hostpulse";
 *
 * for (const { name, writeBytes } of diskIoCounters()) console.log(name, writeBytes);
 * ```
 */
export function diskIoCounters(): DiskIoCounters[] {
  return hostCall("diskIoCounters")().map((figures) => {
    const { readMerged = null, writeMerged = null, busyTime = null, physical = true, ...counts } =
      figures;
    return { ...counts, readMerged, writeMerged, busyTime, physical };
  });
}
