// Signals, priority and limits.

import { NoSuchProcess } from "../../../errors.ts";
import { Struct } from "../../../ffi/struct.ts";
import { kill, setpriority } from "../../posix/control.ts";
import { lastError } from "../../posix/errno.ts";
import { decodeLimits, encodeLimits } from "../../posix/resource.ts";
import type { ProcessCalls } from "../../interface/process.ts";
import type { LinuxSubject } from "./subject.ts";

/** pidfd_send_signal(2) takes the descriptor of /proc/PID, so no later owner of the PID is hit. */
function sendSignal(subject: LinuxSubject, signal: number): void {
  const { linux, pid, directory } = subject;
  const libc = linux.libc();
  const { SYS_pidfd_send_signal } = linux.abi.constants;
  if (libc.symbols.pidfd_send_signal(SYS_pidfd_send_signal, directory, signal, null, 0) === 0) {
    return;
  }
  if (libc.errno() === linux.abi.errnos.ESRCH) throw new NoSuchProcess(pid);
  // The call is missing before Linux 5.1, and some seccomp filters refuse it. If it was the signal
  // that was refused, kill(2) fails in the same way.
  subject.confirm();
  kill(linux, pid, signal);
}

export const controlCalls: Partial<ProcessCalls<LinuxSubject>> = {
  sendSignal,
  setpriority: ({ linux, pid }, priority) => setpriority(linux, pid, priority),
  getrlimit(subject, resource) {
    const { linux, pid } = subject;
    const limits = new Struct(linux.abi.structs.rlimit);
    const error = linux.libc().symbols.prlimit(pid, resource, null, limits.bytes) < 0 &&
      lastError(linux, "prlimit", { pid, action: "reading its limits" });
    subject.confirm();
    if (error) throw error;
    return decodeLimits(linux.abi, limits);
  },
  setrlimit({ linux, pid }, resource, limits) {
    const { bytes } = encodeLimits(linux.abi, limits);
    if (linux.libc().symbols.prlimit(pid, resource, bytes, null) < 0) {
      throw lastError(linux, "prlimit", { pid, action: "changing or raising its limits" });
    }
  },
};
