import { Struct } from "../../../ffi/struct.ts";
import type { OpenFile } from "../../../types/process.ts";
import { C } from "../constants.ts";
import type { Windows } from "../context.ts";
import { deviceName, objectName, queryFile, queryVolume } from "../files.ts";
import { STRUCTS } from "../layouts.ts";
import type { Handle } from "../native.ts";
import { failed } from "../status.ts";
import { dosPaths } from "../volumes.ts";
import { type HeldFile, mapHeldFiles } from "./handles.ts";
import { isKernel, type WindowsSubject } from "./subject.ts";

const STORAGE_DEVICES: readonly number[] = [
  C.FILE_DEVICE_CD_ROM,
  C.FILE_DEVICE_CD_ROM_FILE_SYSTEM,
  C.FILE_DEVICE_DISK,
  C.FILE_DEVICE_DISK_FILE_SYSTEM,
  C.FILE_DEVICE_NETWORK_FILE_SYSTEM,
  C.FILE_DEVICE_VIRTUAL_DISK,
];

/** Every file on another machine is reached through this device. */
const NETWORK_DEVICE = /^\\Device\\Mup$/i;

/** Pipes, sockets and consoles are asked nothing: under Wine a query wakes their pending reads. */
const STREAM_DEVICE = /^\\Device\\(NamedPipe|Afd|ConDrv)$/i;

/** A local device answers this without taking the file's lock. */
function isOnStorage(windows: Windows, file: Handle): boolean {
  const device = new Struct(STRUCTS.device);
  return !failed(queryVolume(windows, file, C.FileFsDeviceInformation, device.bytes)) &&
    STORAGE_DEVICES.includes(device.number("type"));
}

function isRegularFile(windows: Windows, { file, probe }: HeldFile): boolean {
  const device = deviceName(windows, file) ?? "";
  if (STREAM_DEVICE.test(device)) return false;
  if (NETWORK_DEVICE.test(device) && probe() !== "answered") return false;
  if (!isOnStorage(windows, file) || probe() !== "answered") return false;
  // The probe cannot tell a folder through a handle that may not read attributes. A deleted file has
  // lost its path: NTFS moves it into a hidden folder.
  const standard = new Struct(STRUCTS.fileStandard);
  return !failed(queryFile(windows, file, C.FileStandardInformation, standard.bytes)) &&
    !standard.number("isDirectory") && !standard.number("isDeleted");
}

/** A handle appends if it may add to the end, and write nowhere else. */
export function modeOf(access: number): OpenFile["mode"] {
  const reads = access & C.FILE_READ_DATA;
  if (access & C.FILE_WRITE_DATA) return reads ? "r+" : "w";
  if (access & C.FILE_APPEND_DATA) return reads ? "a+" : "a";
  return "r";
}

export function openFiles(subject: WindowsSubject): OpenFile[] {
  if (isKernel(subject.pid)) return [];
  const { windows } = subject;
  const dosPath = dosPaths(windows);
  return mapHeldFiles(subject, (held) => {
    const path = isRegularFile(windows, held) ? objectName(windows, held.file) : null;
    const position = new Struct(STRUCTS.filePosition);
    if (path === null) return null;
    if (failed(queryFile(windows, held.file, C.FilePositionInformation, position.bytes))) {
      return null;
    }
    const mode = modeOf(held.access);
    return { fd: held.value, path: dosPath(path), mode, position: position.number("offset") };
  });
}
