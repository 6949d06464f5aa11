// The getters that `stat` and `status` answer.

import { Unsupported } from "../../../errors.ts";
import type { Ids, MemoryInfo, SignalMasks } from "../../../types/process.ts";
import { signalSet } from "../../posix/process_text.ts";
import type { ProcessCalls } from "../../interface/process.ts";
import { parseIds, parseMask, parseUmask, statusNumbers } from "./status.ts";
import type { LinuxSubject } from "./subject.ts";

/** Signals 32 and 33, which glibc and musl both keep for their threads. */
const INTERNAL_SIGNALS = 0b11n << 31n;

/** The text of /proc/PID/status, read once for a subject. */
export function statusText(subject: LinuxSubject): string {
  return subject.keep("status", () => subject.text(`${subject.liveThread.prefix}status`, "status"));
}

/** Throws Unsupported for a line that this kernel's `status` lacks. */
function present<T>(value: T | null, fact: string): T {
  if (value === null) {
    throw new Unsupported(`The ${fact} of a process`, "here: its status file lacks them");
  }
  return value;
}

function uids(subject: LinuxSubject): Ids {
  return present(parseIds(statusText(subject), "Uid"), "user IDs");
}

/**
 * The count in `stat` leaves out pages that each CPU has not yet added to the total. From Linux 6.16
 * on, `statm` includes them. A table of all processes does without it, or would take twice as long.
 */
function residentPages(subject: LinuxSubject): number {
  return subject.residentPages ?? subject.keep("statm", () => {
    const { linux, directory, liveThread: { stat, prefix } } = subject;
    const resident = /^\d+ (\d+) /.exec(
      linux.files.optionalRecord(`${prefix}statm`, directory) ?? "",
    );
    if (resident) return Number(resident[1]);
    // It may have been reaped since `stat` was read.
    subject.confirm();
    return stat.residentPages;
  });
}

function memoryInfo(subject: LinuxSubject): MemoryInfo {
  const rss = residentPages(subject) * subject.linux.pageSize();
  return { rss, vms: subject.liveThread.stat.virtualBytes };
}

function sigmasks(subject: LinuxSubject, includeInternal: boolean): SignalMasks {
  const read = (key: string): Set<number> | null => {
    const mask = parseMask(statusText(subject), key);
    return mask === null ? null : signalSet(includeInternal ? mask : mask & ~INTERNAL_SIGNALS);
  };
  return {
    pending: read("SigPnd"),
    blocked: read("SigBlk"),
    ignored: present(read("SigIgn"), "signal masks"),
    caught: present(read("SigCgt"), "signal masks"),
    processPending: read("ShdPnd"),
  };
}

export const factCalls: Partial<ProcessCalls<LinuxSubject>> = {
  ppid: ({ stat }) => stat.ppid,
  pgid: ({ stat }) => stat.pgid,
  sid: ({ stat }) => stat.sid,
  status: (subject) => subject.liveThread.stat.status,
  numThreads: (subject) => subject.stat.threads || subject.list("task", "count of threads").length,
  getpriority: ({ stat }) => stat.nice,
  terminal: ({ stat, lookups }) => stat.tty === 0 ? null : lookups.terminal(stat.tty),
  createTime: ({ stamp, lookups, linux }) =>
    new Date(lookups.bootInstant() + stamp * 1000 / linux.ticksPerSecond()),
  cpuTimes({ stat, linux }) {
    const hertz = linux.ticksPerSecond();
    return {
      user: stat.userTicks / hertz,
      system: stat.systemTicks / hertz,
      childrenUser: stat.childrenUserTicks / hertz,
      childrenSystem: stat.childrenSystemTicks / hertz,
    };
  },
  memoryInfo,

  uids,
  gids: (subject) => present(parseIds(statusText(subject), "Gid"), "group IDs"),
  getgroups: (subject) => present(statusNumbers(statusText(subject), "Groups"), "groups"),
  username: (subject) => subject.lookups.user(subject.realUid ?? uids(subject).real),
  sigmasks,
  umask(subject) {
    const umask = parseUmask(statusText(subject));
    if (umask === null) subject.requireAlive("umask");
    return umask;
  },
};
