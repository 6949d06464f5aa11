// Windows has no signals. These five names stand for ending, suspending and resuming a process.

import { AccessDenied, Unsupported } from "../../../errors.ts";
import { C } from "../constants.ts";
import type { Handle } from "../native.ts";
import { failed } from "../status.ts";
import { isKernel, type WindowsSubject } from "./subject.ts";
import { suspendCounts } from "./threads.ts";

/** Node's numbers on Windows, and Linux's for the two that it lacks there. */
export const SIGNALS = { SIGINT: 2, SIGKILL: 9, SIGTERM: 15, SIGCONT: 18, SIGSTOP: 19 } as const;

/** The exit code that Node gives a process that it kills. */
export const KILLED = 1;

export function handleToChange(subject: WindowsSubject, action: string, access: number): Handle {
  if (isKernel(subject.pid)) throw new AccessDenied(subject.pid, action);
  return subject.handle(action, access);
}

/** Throws for a failure, unless the process is exiting: like a zombie, it then takes any signal. */
function checkUnlessExiting(
  subject: WindowsSubject,
  status: number,
  call: string,
  action: string,
): void {
  if (failed(status) && status !== C.STATUS_PROCESS_IS_TERMINATING && !subject.isExiting()) {
    throw subject.error(status, call, action);
  }
}

function terminate(subject: WindowsSubject): void {
  const action = "ending it";
  const handle = handleToChange(subject, action, C.PROCESS_TERMINATE);
  const status = subject.windows.ntdll().NtTerminateProcess(handle, KILLED);
  checkUnlessExiting(subject, status, "NtTerminateProcess", action);
}

/** Suspensions add up and SIGSTOPs do not, so a process that is suspended is left alone. */
function suspend(subject: WindowsSubject): void {
  const action = "suspending it";
  const handle = handleToChange(subject, action, C.PROCESS_SUSPEND_RESUME);
  const counts = suspendCounts(subject);
  if (counts.length > 0 && counts.every((count) => count > 0)) return;
  checkUnlessExiting(
    subject,
    subject.windows.ntdll().NtSuspendProcess(handle),
    "NtSuspendProcess",
    action,
  );
}

/**
 * How many times the whole process was suspended, given its threads' counts, oldest first. That is
 * the least count: the program may have suspended one thread further itself. A later thread with a
 * count of 0 is ignored, because it may have started after the suspension.
 */
export function suspensionDepth(counts: readonly number[]): number {
  if (counts.length === 0) return 1;
  return counts[0] === 0 ? 0 : counts.reduce((least, count) => Math.min(least, count || least));
}

function resume(subject: WindowsSubject): void {
  const action = "resuming it";
  const handle = handleToChange(subject, action, C.PROCESS_SUSPEND_RESUME);
  for (let depth = suspensionDepth(suspendCounts(subject)); depth > 0; depth--) {
    checkUnlessExiting(
      subject,
      subject.windows.ntdll().NtResumeProcess(handle),
      "NtResumeProcess",
      action,
    );
  }
}

export function sendSignal(subject: WindowsSubject, signal: number): void {
  switch (signal) {
    case 0:
      return void handleToChange(subject, "sending a signal", C.PROCESS_TERMINATE);
    case SIGNALS.SIGINT:
    case SIGNALS.SIGKILL:
    case SIGNALS.SIGTERM:
      return terminate(subject);
    case SIGNALS.SIGSTOP:
      return suspend(subject);
    case SIGNALS.SIGCONT:
      return resume(subject);
    default:
      throw new Unsupported(`Signal ${signal}`, "on Windows");
  }
}
