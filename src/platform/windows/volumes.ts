// Drive letters, the folders that volumes are mounted on, and the devices behind both.

import { allocate } from "../../ffi/library.ts";
import { once } from "../../memo.ts";
import type { DiskPartition } from "../../types/system.ts";
import { C } from "./constants.ts";
import type { Windows } from "./context.ts";
import { Cell } from "./native.ts";
import { decodeWideList, decodeWideString, encodeWideString, PATH_UNITS } from "./wide.ts";

/** Enough for the name of a volume or of a file system. */
const NAME_UNITS = 261;
const INVALID_HANDLE = -1n;
/** A network drive or a `subst` has a path after its device. */
const LOCAL_DEVICE = /^\\Device\\[^\\]+$/i;

const DRIVE_KINDS: Readonly<Record<number, string>> = {
  [C.DRIVE_REMOVABLE]: "removable",
  [C.DRIVE_FIXED]: "fixed",
  [C.DRIVE_CDROM]: "cdrom",
  [C.DRIVE_RAMDISK]: "ramdisk",
};

interface Mount {
  /** Ends in a backslash. */
  readonly mountpoint: string;
  readonly device: string;
}

/** Gives no mounts if the drive or volume has just been removed. */
function mountsOf(windows: Windows, name: string, mountpoints: readonly string[]): Mount[] {
  const target = allocate(2 * PATH_UNITS);
  if (!windows.kernel32().QueryDosDeviceW(encodeWideString(name), target, PATH_UNITS)) return [];
  return mountpoints.map((mountpoint) => ({ mountpoint, device: decodeWideString(target) }));
}

function driveMounts(windows: Windows): Mount[] {
  const present = windows.kernel32().GetLogicalDrives();
  return [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"]
    .filter((_, bit) => present & 1 << bit)
    .flatMap((letter) => mountsOf(windows, `${letter}:`, [`${letter}:\\`]));
}

function folderMounts(windows: Windows): Mount[] {
  const kernel32 = windows.kernel32();
  const volume = allocate(2 * NAME_UNITS);
  const paths = allocate(2 * PATH_UNITS);
  const search = kernel32.FindFirstVolumeW(volume, NAME_UNITS);
  if (search === INVALID_HANDLE) return [];
  const mounts: Mount[] = [];
  try {
    do {
      if (kernel32.GetVolumePathNamesForVolumeNameW(volume, paths, PATH_UNITS, new Cell().bytes)) {
        const folders = decodeWideList(paths).filter((path) => path.length > "C:\\".length);
        mounts.push(...mountsOf(windows, decodeWideString(volume).slice(4, -1), folders));
      }
    } while (kernel32.FindNextVolumeW(search, volume, NAME_UNITS));
  } finally {
    kernel32.FindVolumeClose(search);
  }
  return mounts;
}

/**
 * Makes a function that turns `\Device\HarddiskVolume2\a.exe` into `C:\a.exe`. It reads the drive
 * letters once. A file on a volume without a letter gets a path through GLOBALROOT.
 */
export function dosPaths(windows: Windows): (path: string) => string {
  const drives = once(() => driveMounts(windows));
  return (path) => {
    if (path.startsWith("\\??\\")) return path.slice(4).replace(/^UNC\\/, "\\\\");
    const share = /^\\Device\\Mup(\\.*)$/is.exec(path);
    if (share) return `\\${share[1]}`;
    const drive = drives().find(({ device }) => path.startsWith(`${device}\\`));
    if (!drive) return `\\\\?\\GLOBALROOT${path}`;
    return drive.mountpoint + path.slice(drive.device.length + 1);
  };
}

/** The type is "" where there is no file system, as in an empty drive. */
function describeLocal(windows: Windows, { device, mountpoint }: Mount): DiskPartition {
  const kernel32 = windows.kernel32();
  const root = encodeWideString(mountpoint);
  const type = allocate(2 * NAME_UNITS);
  const flags = new Cell();
  const options: string[] = [];
  if (kernel32.GetVolumeInformationW(root, null, 0, null, null, flags.bytes, type, NAME_UNITS)) {
    options.push(flags.u32 & C.FILE_READ_ONLY_VOLUME ? "ro" : "rw");
    if (flags.u32 & C.FILE_VOLUME_IS_COMPRESSED) options.push("compressed");
  }
  const kind = DRIVE_KINDS[kernel32.GetDriveTypeW(root)];
  if (kind) options.push(kind);
  return { device, mountpoint, type: decodeWideString(type), options };
}

/** A network drive or a `subst` is not queried, because a dead server would hang the query. */
function describeUnqueried({ device, mountpoint }: Mount): DiskPartition {
  return {
    device,
    mountpoint,
    type: device.startsWith("\\??\\") ? "subst" : "remote",
    options: [],
  };
}

export function diskPartitions(windows: Windows, all: boolean): DiskPartition[] {
  const { SetThreadErrorMode } = windows.kernel32();
  const mode = new Cell();
  // Without this, a query of an empty drive shows the user a dialog.
  SetThreadErrorMode(C.SEM_FAILCRITICALERRORS, mode.bytes);
  try {
    return [...driveMounts(windows), ...folderMounts(windows)]
      .map((mount) =>
        LOCAL_DEVICE.test(mount.device) ? describeLocal(windows, mount) : describeUnqueried(mount)
      )
      .filter(({ device, type }) => all || (LOCAL_DEVICE.test(device) && type !== ""));
  } finally {
    SetThreadErrorMode(mode.u32, null);
  }
}
