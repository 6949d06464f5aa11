// An elevated caller holds privileges that are switched off. Each is switched on in a copy of the
// token that one thread uses for one call, so no other thread and no child process ever has it.

import { Struct } from "../../ffi/struct.ts";
import { C } from "./constants.ts";
import type { Windows } from "./context.ts";
import { STRUCTS } from "./layouts.ts";
import { Cell, CURRENT_THREAD, type Handle, objectAttributes, opened } from "./native.ts";
import { check, failed } from "./status.ts";

/** A token never gains a privilege, so one that is missing is not asked for again. */
const missingPrivileges = new WeakMap<Windows, Set<number>>();

function isImpersonating(windows: Windows): boolean {
  const { NtOpenThreadToken, NtClose } = windows.ntdll();
  const token = opened((handle) => NtOpenThreadToken(CURRENT_THREAD, C.TOKEN_QUERY, 1, handle));
  if (typeof token === "bigint") NtClose(token);
  return token !== C.STATUS_NO_TOKEN;
}

/** Gives what `act` gives, or the status that says why the privilege cannot be had. */
export function withPrivilege<T>(windows: Windows, privilege: number, act: () => T): T | number {
  const missing = missingPrivileges.get(windows) ?? new Set();
  // A thread that acts for another user must keep that user's token, and that user's rights.
  if (missing.has(privilege) || isImpersonating(windows)) return C.STATUS_PRIVILEGE_NOT_HELD;
  const { RtlImpersonateSelf, RtlAdjustPrivilege, NtSetInformationThread } = windows.ntdll();
  const impersonated = RtlImpersonateSelf(C.SecurityImpersonation);
  if (failed(impersonated)) return impersonated;
  try {
    const [enable, onThread] = [1, 1];
    const status = RtlAdjustPrivilege(privilege, enable, onThread, new Cell().bytes);
    if (!failed(status)) return act();
    if (status === C.STATUS_PRIVILEGE_NOT_HELD) {
      missingPrivileges.set(windows, missing.add(privilege));
    }
    return status;
  } finally {
    const noToken = new Cell().bytes;
    check(
      NtSetInformationThread(CURRENT_THREAD, C.ThreadImpersonationToken, noToken, noToken.length),
      "NtSetInformationThread",
    );
  }
}

// Each call of openClient fills and reads these within one synchronous step.
const client = new Struct(STRUCTS.clientId);
const unnamed = objectAttributes();

/**
 * Opens a process or, given its ID, one of that process's threads. After a refusal it tries again
 * with SeDebugPrivilege, which opens the processes of other accounts (OpenProcess in the manual).
 */
export function openClient(
  windows: Windows,
  access: number,
  pid: number,
  thread = 0,
): Handle | number {
  const call = thread === 0 ? windows.ntdll().NtOpenProcess : windows.ntdll().NtOpenThread;
  client.set("pid", pid).set("thread", thread);
  const open = (): Handle | number =>
    opened((handle) => call(handle, access, unnamed.bytes, client.bytes));
  const plain = open();
  if (plain !== C.STATUS_ACCESS_DENIED) return plain;
  const privileged = withPrivilege(windows, C.SE_DEBUG_PRIVILEGE, open);
  return typeof privileged === "bigint" || privileged === C.STATUS_INVALID_CID ? privileged : plain;
}
