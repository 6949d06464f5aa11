import { Unsupported } from "../../errors.ts";
import { allocate } from "../../ffi/library.ts";
import { Struct } from "../../ffi/struct.ts";
import { risingCounters } from "../common/counters.ts";
import type { DiskIoFigures } from "../interface/host.ts";
import { C } from "./constants.ts";
import type { Windows } from "./context.ts";
import { control, openPath } from "./files.ts";
import { STRUCTS } from "./layouts.ts";
import { closing, TICKS_PER_SECOND } from "./native.ts";
import { failed, isRefusal, silentFailure, statusError } from "./status.ts";
import { decodeWideList } from "./wide.ts";

const MOST_NAME_UNITS = 2 ** 24;
/** Some drivers append members of their own, and fail if those do not fit. */
const REPLY_BYTES = 4096;

/** Disk numbers have gaps and no upper bound, so they are taken from the list of all devices. */
function diskNames(windows: Windows): string[] {
  for (let units = 2 ** 16; units <= MOST_NAME_UNITS; units *= 4) {
    const list = allocate(2 * units);
    const written = windows.kernel32().QueryDosDeviceW(null, list, units);
    if (written === 0) continue;
    return [...new Set(decodeWideList(list.subarray(0, 2 * written + 2)))]
      .filter((name) => /^PhysicalDrive\d+$/i.test(name))
      .sort((a, b) => a.length - b.length || (a < b ? -1 : 1));
  }
  throw silentFailure("QueryDosDeviceW");
}

/** The disk's figures, or the status with which it failed. This takes no privilege. */
function readDisk(windows: Windows, name: string): DiskIoFigures | number {
  const disk = openPath(windows, `\\\\.\\${name}`, 0, C.FILE_READ_ATTRIBUTES);
  if (typeof disk === "number") return disk;
  const reply = allocate(REPLY_BYTES);
  const status = closing(
    windows,
    disk,
    () => control(windows, disk, C.IOCTL_DISK_PERFORMANCE, reply),
  );
  if (failed(status)) return status;
  const figures = new Struct(STRUCTS.diskPerformance, reply);
  return {
    name,
    readCount: figures.number("readCount"),
    writeCount: figures.number("writeCount"),
    readBytes: figures.number("readBytes"),
    writeBytes: figures.number("writeBytes"),
    readTime: figures.number("readTime") / TICKS_PER_SECOND,
    writeTime: figures.number("writeTime") / TICKS_PER_SECOND,
  };
}

export function diskCounters(windows: Windows): () => DiskIoFigures[] {
  const steady = risingCounters({ readCount: 2 ** 32, writeCount: 2 ** 32 });
  return () => {
    const results = diskNames(windows).map((name) => readDisk(windows, name));
    const disks = results.filter((result) => typeof result !== "number");
    // One disk that keeps no figures, such as a card reader, does not fail the rest.
    if (disks.length > 0 || results.length === 0) return steady(disks);
    const refusal = results.filter((result) => typeof result === "number").find(isRefusal);
    if (refusal) {
      throw statusError(refusal, "NtOpenFile", { action: "reading the disks' counters" });
    }
    throw new Unsupported(
      "diskIoCounters",
      'here: no disk keeps counters ("diskperf -y" starts them)',
    );
  };
}
