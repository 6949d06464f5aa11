import { Struct } from "../../ffi/struct.ts";
import type { DiskFigures } from "../interface/host.ts";
import { C } from "./constants.ts";
import type { Windows } from "./context.ts";
import { openPath, queryVolume } from "./files.ts";
import { STRUCTS } from "./layouts.ts";
import { closing } from "./native.ts";
import { check, statusError } from "./status.ts";

/** Under a quota, both the size and the free space are the caller's share. */
export function diskUsage(windows: Windows, path: string): DiskFigures {
  const size = new Struct(STRUCTS.volumeSize);
  const file = openPath(windows, path, C.FILE_OPEN_FOR_FREE_SPACE_QUERY);
  if (typeof file === "number") throw statusError(file, "NtOpenFile", { path });
  const query = (): number => queryVolume(windows, file, C.FileFsFullSizeInformation, size.bytes);
  const status = closing(windows, file, query);
  check(status, "NtQueryVolumeInformationFile", { path });
  const unit = size.number("sectorsPerUnit") * size.number("sectorSize");
  const total = size.number("units") * unit;
  const free = size.number("available") * unit;
  return { total, used: total - free, free };
}
