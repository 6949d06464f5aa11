// Opening files and devices, and asking about an open one.

import { addressOf, allocate } from "../../ffi/library.ts";
import { Struct } from "../../ffi/struct.ts";
import { C } from "./constants.ts";
import type { Windows } from "./context.ts";
import { STRUCTS } from "./layouts.ts";
import { closing, createEvent, type Handle, objectAttributes, opened } from "./native.ts";
import { queryGrowing, stringIn } from "./native.ts";
import { failed } from "./status.ts";
import { decodeWide, encodeWideString } from "./wide.ts";

/** Room for the name of a device, such as `\Device\HarddiskVolume2`. */
const DEVICE_NAME_BYTES = 1024;

function ioStatus(): Struct<"status"> {
  return new Struct(STRUCTS.ioStatus);
}

/**
 * The handle, or the status that it failed with. This asks for no access to the contents, so any
 * file, folder or disk opens, also one that is locked.
 */
export function openPath(windows: Windows, path: string, options = 0, access = 0): Handle | number {
  const ntdll = windows.ntdll();
  const name = new Struct(STRUCTS.string).bytes;
  const status = ntdll
    .RtlDosPathNameToNtPathName_U_WithStatus(encodeWideString(path), name, null, null);
  if (failed(status)) return status;
  const target = objectAttributes()
    .set("name", addressOf(name))
    .set("flags", C.OBJ_CASE_INSENSITIVE);
  const file = opened((handle) =>
    ntdll.NtOpenFile(
      handle,
      C.SYNCHRONIZE | access,
      target.bytes,
      ioStatus().bytes,
      C.FILE_SHARE_VALID_FLAGS,
      C.FILE_SYNCHRONOUS_IO_NONALERT | options,
    )
  );
  ntdll.RtlFreeUnicodeString(name);
  return file;
}

export function queryFile(windows: Windows, file: Handle, kind: number, reply: Uint8Array): number {
  return windows.ntdll().NtQueryInformationFile(file, ioStatus().bytes, reply, reply.length, kind);
}

export function queryVolume(
  windows: Windows,
  file: Handle,
  kind: number,
  reply: Uint8Array,
): number {
  const { NtQueryVolumeInformationFile } = windows.ntdll();
  return NtQueryVolumeInformationFile(file, ioStatus().bytes, reply, reply.length, kind);
}

/** Sends a control code that takes no input, and gives its status once `reply` is filled. */
export function control(windows: Windows, file: Handle, code: number, reply: Uint8Array): number {
  const { NtDeviceIoControlFile, NtWaitForSingleObject } = windows.ntdll();
  return closing(windows, createEvent(windows), (done) => {
    const io = ioStatus();
    const status = NtDeviceIoControlFile(
      file,
      done,
      0,
      0,
      io.bytes,
      code,
      null,
      0,
      reply,
      reply.length,
    );
    if (status !== C.STATUS_PENDING) return status;
    NtWaitForSingleObject(done, 0, null);
    return io.number("status");
  });
}

/** The device that serves a file, or null where that is not told. This query never blocks. */
export function deviceName(windows: Windows, file: Handle): string | null {
  const reply = allocate(DEVICE_NAME_BYTES);
  const status = queryFile(windows, file, C.FileVolumeNameInformation, reply);
  // Wine lacks this query. There a file's name begins with its device, and takes no lock to read.
  if (status === C.STATUS_NOT_IMPLEMENTED) {
    return objectName(windows, file)?.match(/^\\Device\\[^\\]+/)?.[0] ?? null;
  }
  if (failed(status)) return null;
  const start = STRUCTS.volumeName.fields.name.offset;
  const length = new Struct(STRUCTS.volumeName, reply).number("length");
  return decodeWide(reply.subarray(start, start + length));
}

/** A file's path as the kernel writes it, from the device on. Null if it has none. */
export function objectName(windows: Windows, file: Handle): string | null {
  const { status, bytes } = queryGrowing(
    1024,
    (...output) => windows.ntdll().NtQueryObject(file, C.ObjectNameInformation, ...output),
  );
  return failed(status) ? null : stringIn(bytes) || null;
}
