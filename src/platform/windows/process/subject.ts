// A process is known by a handle where Windows grants one, which pins its PID, and otherwise by its
// entry in a snapshot. A handle that is opened later is used only if its creation time agrees.

import { AccessDenied, type HostpulseError, NoSuchProcess } from "../../../errors.ts";
import { type Layout, Struct } from "../../../ffi/struct.ts";
import { type Identity, sameStart, type Subject } from "../../interface/process.ts";
import { C } from "../constants.ts";
import type { Windows } from "../context.ts";
import { STRUCTS } from "../layouts.ts";
import { Cell, type Handle, queryGrowing, type Reply } from "../native.ts";
import { openClient } from "../privilege.ts";
import { check, failed, isRefusal, statusError } from "../status.ts";
import { type Entry, listingSnapshot, Snapshot, stampOf } from "./snapshot.ts";

export const IDLE_PID = 0;
const SYSTEM_PID = 4;

/** Enough to identify a process and wait for it; even protected processes may grant this. */
export const WATCH_ACCESS = C.PROCESS_QUERY_LIMITED_INFORMATION | C.SYNCHRONIZE;

const NO_WAIT = new Cell().bytes;

/** Whether the PID is the kernel's own: it has no program, and nothing may be done to it. */
export function isKernel(pid: number): boolean {
  return pid === IDLE_PID || pid === SYSTEM_PID;
}

/** This asks the handle and not the exit code, because a process may exit with STILL_ACTIVE. */
export function hasExited(windows: Windows, handle: Handle): boolean {
  return windows.ntdll().NtWaitForSingleObject(handle, 0, NO_WAIT) === C.STATUS_SUCCESS;
}

export function queryProcess<Key extends string>(
  windows: Windows,
  { pid, handle }: { pid: number; handle: Handle },
  infoClass: number,
  layout: Layout<Key>,
): Struct<Key> {
  const record = new Struct(layout);
  const status = windows.ntdll()
    .NtQueryInformationProcess(handle, infoClass, record.bytes, layout.size, null);
  check(status, "NtQueryInformationProcess", { pid });
  return record;
}

export interface OpenProcess extends Identity {
  readonly handle: Handle;
  readonly times: Struct<keyof typeof STRUCTS.times.fields>;
}

/**
 * Opens whichever process has the PID, also one that has exited while someone holds a handle to it.
 * Gives null if access is refused. The caller closes the handle.
 */
function openPid(windows: Windows, pid: number, access: number): OpenProcess | null {
  // The kernel ignores a PID's two lowest bits, and would open a neighbour.
  if (pid % 4 !== 0) throw new NoSuchProcess(pid);
  if (pid === IDLE_PID) return null;
  const handle = openClient(windows, access | C.PROCESS_QUERY_LIMITED_INFORMATION, pid);
  if (typeof handle === "number") {
    if (isRefusal(handle)) return null;
    // Wine answers this for an ID that belongs to no process.
    if (handle === C.STATUS_INVALID_PARAMETER) throw new NoSuchProcess(pid);
    throw statusError(handle, "NtOpenProcess", { pid });
  }
  try {
    const times = queryProcess(windows, { pid, handle }, C.ProcessTimes, STRUCTS.times);
    const created = times.view.getBigInt64(STRUCTS.times.fields.created.offset, true);
    return { pid, stamp: stampOf(created), handle, times };
  } catch (error) {
    windows.ntdll().NtClose(handle);
    throw error;
  }
}

/** Like openPid, but never a later owner of the PID. */
export function openIdentity(windows: Windows, identity: Identity, access: number): Handle | null {
  const found = openPid(windows, identity.pid, access);
  if (found === null || sameStart(found, identity)) return found && found.handle;
  windows.ntdll().NtClose(found.handle);
  throw new NoSuchProcess(identity.pid, "has exited, and another process now has its PID");
}

function entryIn(snapshot: Snapshot | undefined, identity: Identity): Entry | undefined {
  const entry = snapshot?.entry(identity.pid);
  return entry && sameStart(identity, { pid: identity.pid, stamp: entry.stamp() })
    ? entry
    : undefined;
}

/** The process's entry in a snapshot that is taken now. */
export function freshEntry(windows: Windows, identity: Identity): Entry {
  const entry = entryIn(new Snapshot(windows), identity);
  if (entry) return entry;
  throw new NoSuchProcess(identity.pid);
}

/**
 * Like freshEntry, but may use the snapshot of a listing that is under way. Call it only after
 * Windows has refused to open the process, which shows that its PID is still in use.
 */
export function listedEntry(windows: Windows, identity: Identity): Entry {
  return entryIn(listingSnapshot(windows), identity) ?? freshEntry(windows, identity);
}

/** What the rows of one scan share. */
export interface ScanMemory {
  /** Account names by SID. */
  readonly accounts: Map<string, string>;
  /** The programs' paths by PID, if they were asked for. */
  readonly images: ReadonlyMap<number, string>;
}

export class WindowsSubject implements Subject {
  readonly windows: Windows;
  readonly pid: number;
  readonly stamp: number | null;
  /** Null if the process was found in a snapshot. */
  readonly pinned: OpenProcess | null;
  readonly scan: ScanMemory | undefined;
  #entry: Entry | undefined;
  /** Open handles, keyed by the rights that they have beyond querying. Null marks a refusal. */
  readonly #handles = new Map<number, Handle | null>();
  readonly #kept = new Map<unknown, unknown>();

  constructor(windows: Windows, found: OpenProcess | Entry, scan?: ScanMemory) {
    this.windows = windows;
    this.scan = scan;
    if ("handle" in found) {
      this.pinned = found;
      this.pid = found.pid;
      this.stamp = found.stamp;
      this.#handles.set(0, found.handle);
    } else {
      this.pinned = null;
      this.pid = found.number("pid");
      this.stamp = found.stamp();
      this.#entry = found;
    }
  }

  /** Windows has no zombies: a process that has exited is gone, though it can still be opened. */
  static open(windows: Windows, pid: number): WindowsSubject {
    const found = openPid(windows, pid, WATCH_ACCESS) ?? listedEntry(windows, { pid, stamp: null });
    const subject = new WindowsSubject(windows, found);
    if (!subject.pinned || !hasExited(windows, subject.pinned.handle)) return subject;
    subject.close();
    throw new NoSuchProcess(pid, "has exited");
  }

  close(): void {
    for (const handle of this.#handles.values()) {
      if (handle !== null) this.windows.ntdll().NtClose(handle);
    }
    this.#handles.clear();
  }

  /** Reads a fact once. */
  keep<T>(key: unknown, read: () => T): T {
    if (!this.#kept.has(key)) this.#kept.set(key, read());
    return this.#kept.get(key) as T;
  }

  entry(): Entry {
    return this.#entry ??= freshEntry(this.windows, this);
  }

  /** A handle that may query and do `access`, open until `close`. Null if that is refused. */
  tryHandle(access = 0): Handle | null {
    if (!this.#handles.has(access)) {
      this.#handles.set(access, openIdentity(this.windows, this, access));
    }
    return this.#handles.get(access) ?? null;
  }

  handle(action: string, access = 0): Handle {
    const handle = this.tryHandle(access);
    if (handle === null) throw new AccessDenied(this.pid, action);
    return handle;
  }

  record<Key extends string>(infoClass: number, layout: Layout<Key>, action: string): Struct<Key> {
    return this.keep(infoClass, () => {
      const target = { pid: this.pid, handle: this.handle(action) };
      return queryProcess(this.windows, target, infoClass, layout);
    });
  }

  basics(action: string): Struct<keyof typeof STRUCTS.basics.fields> {
    return this.record(C.ProcessBasicInformation, STRUCTS.basics, action);
  }

  /** A record of any length. The caller looks at the status. */
  reply(infoClass: number, action: string): Reply {
    const handle = this.handle(action);
    const { NtQueryInformationProcess } = this.windows.ntdll();
    return this.keep(
      infoClass,
      () => queryGrowing(1024, (...out) => NtQueryInformationProcess(handle, infoClass, ...out)),
    );
  }

  /** Whether it has begun to exit, after which calls on it fail with many different statuses. */
  isExiting(): boolean {
    const handle = this.tryHandle();
    if (handle === null) return false;
    const target = { pid: this.pid, handle };
    const basics = queryProcess(this.windows, target, C.ProcessBasicInformation, STRUCTS.basics);
    return basics.number("exitStatus") !== C.STATUS_PENDING || hasExited(this.windows, handle);
  }

  error(status: number, call: string, action: string): HostpulseError {
    const cause = this.isExiting() ? C.STATUS_PROCESS_IS_TERMINATING : status;
    return statusError(cause, call, { pid: this.pid, action });
  }

  check(status: number, call: string, action: string): void {
    if (failed(status)) throw this.error(status, call, action);
  }
}
