// Windows keeps no state for a process, only for its threads.

import type { ProcessStatus, ThreadInfo } from "../../../types/process.ts";
import { C } from "../constants.ts";
import { Cell, closing, type Handle, queryGrowing, stringIn, TICKS_PER_SECOND } from "../native.ts";
import { openClient } from "../privilege.ts";
import { failed } from "../status.ts";
import type { ThreadRecord } from "./snapshot.ts";
import type { WindowsSubject } from "./subject.ts";

/** Null if the thread has exited or may not be opened. */
function withThread<T>(
  subject: WindowsSubject,
  thread: ThreadRecord,
  use: (handle: Handle) => T,
): T | null {
  const { windows, pid } = subject;
  const id = thread.number("id");
  // Holding the process keeps its PID, so a thread that opens with this PID is one of its own.
  if (id === 0 || subject.tryHandle() === null) return null;
  const handle = openClient(windows, C.THREAD_QUERY_LIMITED_INFORMATION, pid, id);
  return typeof handle === "number" ? null : closing(windows, handle, use);
}

function liveThreads(subject: WindowsSubject): ThreadRecord[] {
  return subject.entry().threads().filter((thread) => thread.number("state") !== C.StateTerminated);
}

function suspendCount(subject: WindowsSubject, thread: ThreadRecord): number | null {
  return withThread(subject, thread, (handle) => {
    const count = new Cell();
    const status = subject.windows.ntdll()
      .NtQueryInformationThread(handle, C.ThreadSuspendCount, count.bytes, 4, null);
    return failed(status) ? null : count.u32;
  });
}

/**
 * The suspend count of each thread that can be opened, oldest thread first. Unlike a thread's state,
 * its count changes at once.
 */
export function suspendCounts(subject: WindowsSubject): number[] {
  return liveThreads(subject).flatMap((thread) => suspendCount(subject, thread) ?? []);
}

export function status(subject: WindowsSubject): ProcessStatus {
  const live = liveThreads(subject);
  const waits = (thread: ThreadRecord): boolean => thread.number("state") === C.StateWait;
  // A thread that is suspended during a synchronous read of a pipe or console keeps its old reason
  // for waiting, and one that has not run yet has none. Only the count shows those.
  const isSuspended = (thread: ThreadRecord): boolean =>
    (waits(thread) && thread.number("waitReason") === C.Suspended) ||
    (suspendCount(subject, thread) ?? 0) > 0;
  if (live.length > 0 && live.every(isSuspended)) return "stopped";
  return live.every(waits) ? "sleeping" : "running";
}

function threadName(subject: WindowsSubject, thread: ThreadRecord): string | null {
  const { NtQueryInformationThread } = subject.windows.ntdll();
  return withThread(subject, thread, (handle) => {
    const { status, bytes } = queryGrowing(
      256,
      (...output) => NtQueryInformationThread(handle, C.ThreadNameInformation, ...output),
    );
    return failed(status) ? null : stringIn(bytes) || null;
  });
}

export function threads(subject: WindowsSubject): ThreadInfo[] {
  return subject.entry().threads().map((thread) => ({
    id: thread.number("id"),
    name: threadName(subject, thread),
    user: thread.number("user") / TICKS_PER_SECOND,
    system: thread.number("kernel") / TICKS_PER_SECOND,
  })).sort((a, b) => a.id - b.id);
}
