// The program that a process runs.

import { AccessDenied } from "../../../errors.ts";
import { addressOf, allocate } from "../../../ffi/library.ts";
import { Struct } from "../../../ffi/struct.ts";
import { once } from "../../../memo.ts";
import { C } from "../constants.ts";
import type { Windows } from "../context.ts";
import { STRUCTS } from "../layouts.ts";
import { stringIn } from "../native.ts";
import { failed } from "../status.ts";
import { dosPaths } from "../volumes.ts";
import { decodeWide, PATH_UNITS } from "../wide.ts";
import { IDLE_PID, isKernel, listedEntry, type WindowsSubject } from "./subject.ts";

const ACTION = "reading its program's path";

const pathBuffer = once(() => allocate(2 * PATH_UNITS));

/** The device path for whichever process has the PID now. This needs no access to the process. */
export function imageOfPid(windows: Windows, pid: number): string | undefined {
  const path = pathBuffer();
  const request = new Struct(STRUCTS.imageById)
    .set("pid", pid)
    .set("capacity", path.length)
    .set("address", addressOf(path));
  const status = windows.ntdll()
    .NtQuerySystemInformation(
      C.SystemProcessIdInformation,
      request.bytes,
      request.bytes.length,
      null,
    );
  return failed(status) ? undefined : decodeWide(path.subarray(0, request.number("length")));
}

function imageByHandle(subject: WindowsSubject): string {
  const { status, bytes } = subject.reply(C.ProcessImageFileName, ACTION);
  subject.check(status, "NtQueryInformationProcess", ACTION);
  return stringIn(bytes);
}

function imageWithoutHandle(subject: WindowsSubject): string {
  const { windows, pid, scan } = subject;
  const scanned = scan?.images.get(pid);
  if (scanned !== undefined) return scanned;
  const path = imageOfPid(windows, pid);
  // This throws if the PID has changed hands, and the path is another process's.
  listedEntry(windows, subject);
  if (path === undefined) throw new AccessDenied(pid, ACTION);
  return path;
}

export function exe(subject: WindowsSubject): string {
  if (isKernel(subject.pid)) return "";
  const reachable = subject.tryHandle() !== null;
  if (reachable) {
    const { status, bytes } = subject.reply(C.ProcessImageFileNameWin32, ACTION);
    if (!failed(status)) return stringIn(bytes);
  }
  const path = reachable ? imageByHandle(subject) : imageWithoutHandle(subject);
  // Processes that the kernel makes, such as Registry, have a bare name here.
  return path.startsWith("\\") ? dosPaths(subject.windows)(path) : "";
}

export function name(subject: WindowsSubject): string {
  if (subject.pid === IDLE_PID) return "System Idle Process";
  const path = subject.pinned && !isKernel(subject.pid) ? imageByHandle(subject) : "";
  return path.startsWith("\\") ? path.slice(path.lastIndexOf("\\") + 1) : subject.entry().name();
}
