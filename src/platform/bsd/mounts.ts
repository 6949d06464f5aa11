// The mount table through getfsstat(2), as macOS and the BSDs have it.

import { allocate } from "../../ffi/library.ts";
import { type Layout, Struct } from "../../ffi/struct.ts";
import type { DiskPartition } from "../../types/system.ts";
import type { DiskFigures } from "../interface/host.ts";
import { diskUsage } from "../posix/disk.ts";
import { errnoError } from "../posix/errno.ts";
import type { Posix, PosixAbi } from "../posix/layouts.ts";

export const MOUNT_CONSTANTS = { MNT_RDONLY: 0x1, MNT_NOWAIT: 2 } as const;

type MountKey = "flags" | "type" | "mountpoint" | "device";

export interface MountHost {
  readonly abi: PosixAbi & {
    readonly structs: { readonly statfs: Layout<MountKey> };
  };
  libc(): {
    symbols: { getfsstat(table: Uint8Array, size: number, mode: number): number };
    errno(): number;
  };
}

/** The names of mount options, as mount(8) takes them, and their flags. */
export type MountOptions = Readonly<Record<string, number>>;

export function mountOptions(flags: bigint, known: MountOptions): string[] {
  const has = (flag: number): boolean => (flags & BigInt(flag)) !== 0n;
  const named = Object.keys(known).filter((name) => has(known[name]));
  return [has(MOUNT_CONSTANTS.MNT_RDONLY) ? "ro" : "rw", ...named];
}

/** A ZFS dataset is storage too, though it is named after its pool and not after a device. */
function isStorage({ device, type }: DiskPartition): boolean {
  return device.startsWith("/dev/") || type === "zfs";
}

function mountTable({ abi, libc }: MountHost): Struct<MountKey>[] {
  const { statfs } = abi.structs;
  for (let capacity = 32;; capacity *= 2) {
    const size = capacity * statfs.size;
    // In a chroot NetBSD appends a record for the root without checking for room
    // (do_sys_getvfsstat), so the buffer holds one more than the kernel is told.
    const table = allocate(size + statfs.size);
    // With MNT_NOWAIT the kernel asks no file system, so a dead server cannot hold this up.
    const length = libc().symbols.getfsstat(table, size, MOUNT_CONSTANTS.MNT_NOWAIT);
    if (length < 0) throw errnoError(abi, libc().errno(), "getfsstat");
    // The kernel cuts a table that does not fit, and reports no error (getfsstat(2)).
    if (length >= capacity) continue;
    return Array.from({ length }, (_, index) => new Struct(statfs, table, index * statfs.size));
  }
}

export function diskPartitions(
  host: MountHost,
  known: MountOptions,
  all: boolean,
): DiskPartition[] {
  const mounts = mountTable(host).map((mount) => ({
    device: mount.text("device"),
    mountpoint: mount.text("mountpoint"),
    type: mount.text("type"),
    options: mountOptions(mount.bigint("flags"), known),
  }));
  return all ? mounts : mounts.filter(isStorage);
}

/** Also takes a mount point as `diskPartitions` gave it, where its name is not UTF-8. */
export function mountUsage(host: MountHost & Posix, path: string): DiskFigures {
  const rawMountpoints = (): Uint8Array[] =>
    mountTable(host).map((mount) => {
      const name = mount.raw("mountpoint");
      return name.subarray(0, name.indexOf(0));
    });
  return diskUsage(host, path, rawMountpoints);
}
