// Acting on a process by its PID. The caller has just checked whose PID that is.

import { AccessDenied } from "../../errors.ts";
import type { ExitCode } from "../interface/process.ts";
import { lastError } from "./errno.ts";
import type { Posix } from "./layouts.ts";

/** macOS and the BSDs list the kernel as PID 0, but to these calls 0 means the caller or its group. */
function refuseKernel(pid: number, action: string): void {
  if (pid <= 0) throw new AccessDenied(pid, action);
}

export function kill(posix: Posix, pid: number, signal: number): void {
  const action = "sending a signal";
  refuseKernel(pid, action);
  if (posix.libc().symbols.kill(pid, signal) < 0) throw lastError(posix, "kill", { pid, action });
}

export function setpriority(posix: Posix, pid: number, priority: number): void {
  const action = `setting the priority to ${priority}`;
  refuseKernel(pid, action);
  if (posix.libc().symbols.setpriority(posix.abi.constants.PRIO_PROCESS, pid, priority) < 0) {
    throw lastError(posix, "setpriority", { pid, action });
  }
}

/** From the status word of wait(2), which every Unix packs alike. */
export function decodeWaitStatus(status: number): ExitCode {
  const signal = status & 0x7f;
  return signal === 0 ? (status >> 8) & 0xff : -signal;
}
