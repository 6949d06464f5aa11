// The one place where a status becomes an error class.

import {
  AccessDenied,
  type HostpulseError,
  NoSuchProcess,
  SystemCallError,
  Unsupported,
  ZombieProcess,
} from "../../errors.ts";
import { C, STATUSES, WIN32_ERRORS } from "./constants.ts";

/** What the failed call was about. */
export interface Attempt {
  pid?: number;
  path?: string;
  /** In words, for a refusal: "suspending it". Defaults to the call and its path. */
  action?: string;
}

/** Win32 errors are small numbers and failed statuses have the top bit set, so one table serves. */
const FAILURES = { ...STATUSES, ...WIN32_ERRORS };

type Meaning = readonly [code: string, explanation: string];

const MISSING: Meaning = ["ENOENT", "no such file or directory"];
const NO_MEMORY: Meaning = ["ENOMEM", "the caller or the system is out of memory or handles"];
const UNREADABLE: Meaning = ["EFAULT", "that memory cannot be read"];

const MEANINGS: Readonly<Record<number, Meaning>> = {
  [C.STATUS_NO_SUCH_DEVICE]: MISSING,
  [C.STATUS_NO_SUCH_FILE]: MISSING,
  [C.STATUS_OBJECT_NAME_INVALID]: MISSING,
  [C.STATUS_OBJECT_NAME_NOT_FOUND]: MISSING,
  [C.STATUS_OBJECT_PATH_NOT_FOUND]: MISSING,
  [C.STATUS_BAD_NETWORK_PATH]: MISSING,
  [C.STATUS_BAD_NETWORK_NAME]: MISSING,
  [C.STATUS_NO_MEDIA_IN_DEVICE]: ["ENODEV", "the drive is empty"],
  [C.STATUS_NOT_A_DIRECTORY]: ["ENOTDIR", "part of the path is not a directory"],
  [C.STATUS_NAME_TOO_LONG]: ["ENAMETOOLONG", "the path is too long"],
  [C.STATUS_INVALID_PARAMETER]: ["EINVAL", "the kernel rejected an argument"],
  [C.STATUS_NO_MEMORY]: NO_MEMORY,
  [C.STATUS_INSUFFICIENT_RESOURCES]: NO_MEMORY,
  [C.ERROR_NOT_ENOUGH_MEMORY]: NO_MEMORY,
  [C.STATUS_PARTIAL_COPY]: UNREADABLE,
  [C.STATUS_ACCESS_VIOLATION]: UNREADABLE,
};

/** A warning counts as a failure, because from these calls it means that the data is incomplete. */
export function failed(status: number): boolean {
  return status >= 0x8000_0000;
}

export function isRefusal(status: number): boolean {
  return status === C.STATUS_ACCESS_DENIED || status === C.STATUS_PRIVILEGE_NOT_HELD ||
    status === C.STATUS_PROCESS_IS_PROTECTED || status === C.ERROR_ACCESS_DENIED;
}

/** This Windows does not know the request. */
export function isUnknownRequest(status: number): boolean {
  return status === C.STATUS_INVALID_INFO_CLASS || status === C.STATUS_NOT_IMPLEMENTED ||
    status === C.STATUS_NOT_SUPPORTED;
}

/** Makes the error for an NTSTATUS, or for a Win32 error that a call returned. */
export function statusError(status: number, call: string, attempt: Attempt = {}): HostpulseError {
  const { pid, path, action } = attempt;
  const quoted = path === undefined ? undefined : JSON.stringify(path);
  if (pid !== undefined && status === C.STATUS_INVALID_CID) return new NoSuchProcess(pid);
  if (pid !== undefined && status === C.STATUS_PROCESS_IS_TERMINATING) {
    return new ZombieProcess(pid);
  }
  if (isRefusal(status)) {
    return new AccessDenied(pid ?? null, action ?? (quoted ? `${call} of ${quoted}` : call));
  }
  if (isUnknownRequest(status)) return new Unsupported(action ?? call, "by this Windows");
  const name = Object.entries(FAILURES).find(([, value]) => value === status)?.[0] ??
    `status 0x${status.toString(16)}`;
  const [code, explanation] = MEANINGS[status] ?? ["EIO", "the system gave an error"];
  const detail = [pid === undefined ? "" : `process ${pid}`, quoted, `${explanation}, ${name}`];
  return new SystemCallError(call, status, code, detail.filter(Boolean).join(": "));
}

export function check(status: number, call: string, attempt?: Attempt): void {
  if (failed(status)) throw statusError(status, call, attempt);
}

/** The error of a call that puts its reason in GetLastError, which may be stale when we ask. */
export function silentFailure(call: string): SystemCallError {
  return new SystemCallError(call, 0, "EIO", "the system gave an error");
}
