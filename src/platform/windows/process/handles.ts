// The files, pipes and sockets that a process holds. Windows tells nothing about another process's
// handle, so each is copied into this process for as long as it is looked at.

import type { Struct } from "../../../ffi/struct.ts";
import { oncePerKey } from "../../../memo.ts";
import { ownPid } from "../../../runtime/host.ts";
import { C } from "../constants.ts";
import type { Windows } from "../context.ts";
import { openPath } from "../files.ts";
import { STRUCTS } from "../layouts.ts";
import { closing, CURRENT_PROCESS, type Handle, opened } from "../native.ts";
import { queryGrowing, tableRows } from "../native.ts";
import { failed, isUnknownRequest, silentFailure, statusError } from "../status.ts";
import { closeStuckFile, FileProbe, type ProbeResult } from "./file_probe.ts";
import type { WindowsSubject } from "./subject.ts";

const ACTION = "listing its handles";

type HandleRecord = Struct<"value" | "access" | "type">;

/** Wine lists handles only for the whole system. */
function handlesFromSystem(windows: Windows, pid: number): HandleRecord[] | number {
  const { NtQuerySystemInformation } = windows.ntdll();
  const { status, bytes } = queryGrowing(
    2 ** 18,
    (...output) => NtQuerySystemInformation(C.SystemExtendedHandleInformation, ...output),
  );
  if (failed(status)) return status;
  return tableRows(STRUCTS.systemHandles, STRUCTS.systemHandle, bytes)
    .filter((handle) => handle.number("pid") === pid);
}

/** A process's handles, or the status with which the query failed. */
function handlesOf(windows: Windows, pid: number, process: Handle): HandleRecord[] | number {
  const { NtQueryInformationProcess } = windows.ntdll();
  const { status, bytes } = queryGrowing(
    2 ** 15,
    (...output) => NtQueryInformationProcess(process, C.ProcessHandleInformation, ...output),
  );
  if (isUnknownRequest(status)) return handlesFromSystem(windows, pid);
  if (failed(status)) return status;
  // For a process without a table of handles, such as Registry, nothing is written.
  if (bytes.length < STRUCTS.processHandles.size) return [];
  return tableRows(STRUCTS.processHandles, STRUCTS.processHandle, bytes);
}

/** Windows numbers its types of object at boot, so the number is read from a file of our own. */
function findFileType(windows: Windows): number {
  const path = "\\\\.\\NUL";
  const file = openPath(windows, path);
  if (typeof file === "number") throw statusError(file, "NtOpenFile", { path });
  const own = closing(windows, file, () => handlesOf(windows, ownPid(), CURRENT_PROCESS));
  if (typeof own === "number") throw statusError(own, "NtQueryInformationProcess");
  const record = own.find((handle) => handle.bigint("value") === file);
  if (record === undefined) throw silentFailure("NtQueryInformationProcess");
  return record.number("type");
}

const fileTypeOf = oncePerKey(findFileType);

export interface HeldFile {
  /** The handle's value in its own process. */
  readonly value: number;
  /** What the handle may do, as a mask of FILE_READ_DATA and the like. */
  readonly access: number;
  /** Our copy of the handle. */
  readonly file: Handle;
  /** Call this before any query that can block, and make none unless the file has answered. */
  probe(): ProbeResult;
}

/** What `describe` gives for each handle to a file object, ascending by handle, less the nulls. */
export function mapHeldFiles<T>(
  subject: WindowsSubject,
  describe: (held: HeldFile) => T | null,
): T[] {
  const { windows } = subject;
  const { NtDuplicateObject, NtClose } = windows.ntdll();
  const process = subject.handle(ACTION, C.PROCESS_QUERY_INFORMATION | C.PROCESS_DUP_HANDLE);
  const records = handlesOf(windows, subject.pid, process);
  if (typeof records === "number") {
    throw subject.error(records, "NtQueryInformationProcess", ACTION);
  }
  const fileType = fileTypeOf(windows);
  const prober = new FileProbe(windows);

  function visit(record: HandleRecord): T | null {
    const value = record.number("value");
    const file = opened((copy) =>
      NtDuplicateObject(process, value, CURRENT_PROCESS, copy, 0, 0, C.DUPLICATE_SAME_ACCESS)
    );
    if (typeof file === "number") {
      // Any other failure means that the handle was closed meanwhile, or may not be copied.
      if (file === C.STATUS_INSUFFICIENT_RESOURCES) throw statusError(file, "NtDuplicateObject");
      return null;
    }
    let probed: ProbeResult | undefined;
    try {
      const probe = (): ProbeResult => probed ??= prober.try(file);
      return describe({ value, access: record.number("access"), file, probe });
    } finally {
      if (probed === "stuck") closeStuckFile(windows, file);
      else NtClose(file);
    }
  }

  try {
    return records
      .filter((record) => record.number("type") === fileType)
      .sort((a, b) => a.number("value") - b.number("value"))
      .flatMap((record) => visit(record) ?? []);
  } finally {
    prober.close();
  }
}
