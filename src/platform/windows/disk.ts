import { addressOf } from "../../ffi/library.ts";
import { Struct } from "../../ffi/struct.ts";
import type { DiskFigures } from "../interface/host.ts";
import { C } from "./constants.ts";
import type { Windows } from "./context.ts";
import { STRUCTS } from "./layouts.ts";
import { closing, type Handle, objectAttributes, opened } from "./native.ts";
import { check, statusError } from "./status.ts";
import { encodeWideString } from "./wide.ts";

/** Asks for no access to the contents, so any file or folder will do, locked ones too. */
function openPath(windows: Windows, path: string): Handle {
  const ntdll = windows.ntdll();
  const name = new Struct(STRUCTS.string).bytes;
  const translate = "RtlDosPathNameToNtPathName_U_WithStatus";
  check(ntdll[translate](encodeWideString(path), name, null, null), translate, { path });
  const target = objectAttributes()
    .set("name", addressOf(name))
    .set("flags", C.OBJ_CASE_INSENSITIVE);
  const file = opened((handle) =>
    ntdll.NtOpenFile(
      handle,
      C.SYNCHRONIZE,
      target.bytes,
      new Struct(STRUCTS.ioStatus).bytes,
      C.FILE_SHARE_VALID_FLAGS,
      C.FILE_SYNCHRONOUS_IO_NONALERT | C.FILE_OPEN_FOR_FREE_SPACE_QUERY,
    )
  );
  ntdll.RtlFreeUnicodeString(name);
  if (typeof file === "number") throw statusError(file, "NtOpenFile", { path });
  return file;
}

/** Under a quota, both the size and the free space are the caller's share. */
export function diskUsage(windows: Windows, path: string): DiskFigures {
  const size = new Struct(STRUCTS.volumeSize);
  const status = closing(
    windows,
    openPath(windows, path),
    (file) =>
      windows.ntdll().NtQueryVolumeInformationFile(
        file,
        new Struct(STRUCTS.ioStatus).bytes,
        size.bytes,
        size.bytes.length,
        C.FileFsFullSizeInformation,
      ),
  );
  check(status, "NtQueryVolumeInformationFile", { path });
  const unit = size.number("sectorsPerUnit") * size.number("sectorSize");
  const total = size.number("units") * unit;
  const free = size.number("available") * unit;
  return { total, used: total - free, free };
}
