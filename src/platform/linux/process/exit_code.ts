// The three ways in which Linux tells an exit code without reaping.

import { AccessDenied } from "../../../errors.ts";
import { Struct } from "../../../ffi/struct.ts";
import { isExhaustion } from "../../common/exhaustion.ts";
import { failed } from "../../posix/errno.ts";
import { decodeWaitStatus } from "../../posix/control.ts";
import type { ExitCode, Identity } from "../../interface/process.ts";
import type { Linux } from "../context.ts";
import type { ProcDirectory } from "./directory.ts";
import { processHasExited } from "./stat.ts";
import { readStat } from "./stat_file.ts";
import type { LinuxSubject } from "./subject.ts";

/** From Linux 6.15 on, a pidfd gives the code of anybody's process once that has been reaped. */
function fromPidfd({ abi, libc }: Linux, pidfd: number): ExitCode {
  const { PIDFD_GET_INFO, PIDFD_INFO_EXIT } = abi.constants;
  const info = new Struct(abi.structs.pidfdInfo).set("mask", PIDFD_INFO_EXIT);
  if (libc().symbols.ioctl(pidfd, PIDFD_GET_INFO, info.bytes) < 0) return null;
  return info.number("mask") & PIDFD_INFO_EXIT ? decodeWaitStatus(info.number("exitStatus")) : null;
}

/** waitid(2) gives the code of the caller's own child, and with WNOWAIT leaves it unreaped. */
function fromWaitid({ linux, pid, directory }: LinuxSubject): ExitCode {
  const { P_PID, WEXITED, WNOHANG, WNOWAIT, CLD_EXITED } = linux.abi.constants;
  const info = new Struct(linux.abi.structs.siginfo);
  const result = linux.libc().symbols.waitid(P_PID, pid, info.bytes, WEXITED | WNOHANG | WNOWAIT);
  // If it has been reaped since, the answer may be a newcomer's.
  if (result < 0 || info.number("pid") !== pid || failed(readStat(linux, "stat", directory))) {
    return null;
  }
  return info.number("code") === CLD_EXITED ? info.number("status") : -info.number("status");
}

/**
 * `stat` has a zombie's code, but shows 0 to a caller who may not trace it (proc(5)). The "exe" link
 * tells the two zeros apart: it is refused to that caller, and merely absent for the others.
 */
function fromStat({ linux, stat, directory }: LinuxSubject): ExitCode {
  if (stat.exitStatus === null) return null;
  if (stat.exitStatus !== 0) return decodeWaitStatus(stat.exitStatus);
  const exe = linux.files.readLink("exe", directory);
  const mayTrace = failed(exe) && exe.isAbsent;
  return mayTrace && !failed(readStat(linux, "stat", directory)) ? 0 : null;
}

/** The exit code as far as /proc shows it, or undefined while the process runs. */
export function pollExit(proc: ProcDirectory, { pid, stamp }: Identity): ExitCode | undefined {
  const subject = proc.find(pid);
  try {
    if (subject?.stamp !== stamp) return null;
    return processHasExited(subject.stat) ? fromWaitid(subject) ?? fromStat(subject) : undefined;
  } finally {
    subject?.close();
  }
}

/** The exit code of a process whose pidfd has just reported its exit. */
export function exitCode(
  linux: Linux,
  proc: ProcDirectory,
  process: Identity,
  pidfd: number,
): ExitCode {
  const fromZombie = (): ExitCode => {
    try {
      return pollExit(proc, process) ?? null;
    } catch (error) {
      if (error instanceof AccessDenied || isExhaustion(error)) return null;
      throw error;
    }
  };
  // The parent may reap it between the first question and the second.
  return fromPidfd(linux, pidfd) ?? fromZombie() ?? fromPidfd(linux, pidfd);
}
