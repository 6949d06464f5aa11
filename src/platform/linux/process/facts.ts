// The getters that `stat` and `status` answer.

import { Unsupported } from "../../../errors.ts";
import { decode } from "../../../ffi/text.ts";
import type { Ids, MemoryInfo, SignalMasks } from "../../../types/process.ts";
import { signalSet } from "../../posix/process_text.ts";
import type { ProcessCalls } from "../../interface/process.ts";
import { parseIds, parseMask, parseUmask, statusNumbers } from "./status.ts";
import type { LinuxSubject } from "./subject.ts";

/** Signals 32 and 33, which glibc and musl both keep for their threads. */
const INTERNAL_SIGNALS = 0b11n << 31n;

function status(subject: LinuxSubject): string {
  return subject.keep("status", () => {
    return decode(subject.read(`${subject.liveThread.prefix}status`, "status"));
  });
}

function told<T>(value: T | null, fact: string): T {
  if (value === null) throw new Unsupported(`The ${fact} of a process`, "by this kernel");
  return value;
}

function uids(subject: LinuxSubject): Ids {
  return told(parseIds(status(subject), "Uid"), "user IDs");
}

/**
 * The count in `stat` leaves out what each CPU has not yet handed in; from Linux 6.16 on, `statm`
 * adds that. Reading it too would make a table of all processes take twice as long.
 */
function memoryInfo(subject: LinuxSubject): MemoryInfo {
  const { liveThread: { stat, prefix }, linux, lookups } = subject;
  const pages = lookups.forAll ? stat.residentPages : subject.keep("statm", () => {
    const resident = /^\d+ (\d+) /.exec(decode(subject.read(`${prefix}statm`, "memory use")));
    return resident ? Number(resident[1]) : stat.residentPages;
  });
  return { rss: pages * linux.pageSize(), vms: stat.virtualBytes };
}

function sigmasks(subject: LinuxSubject, includeInternal: boolean): SignalMasks {
  const read = (key: string): Set<number> | null => {
    const mask = parseMask(status(subject), key);
    return mask === null ? null : signalSet(includeInternal ? mask : mask & ~INTERNAL_SIGNALS);
  };
  return {
    pending: read("SigPnd"),
    blocked: read("SigBlk"),
    ignored: told(read("SigIgn"), "signal masks"),
    caught: told(read("SigCgt"), "signal masks"),
    processPending: read("ShdPnd"),
  };
}

export const factCalls: Partial<ProcessCalls<LinuxSubject>> = {
  ppid: ({ stat }) => stat.ppid,
  pgid: ({ stat }) => stat.pgid,
  sid: ({ stat }) => stat.sid,
  status: (subject) => subject.liveThread.stat.status,
  numThreads: ({ stat }) => stat.threads,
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
  gids: (subject) => told(parseIds(status(subject), "Gid"), "group IDs"),
  getgroups: (subject) => told(statusNumbers(status(subject), "Groups"), "groups"),
  username: (subject) => subject.lookups.user(subject.realUid ?? uids(subject).real),
  sigmasks,
  umask(subject) {
    const umask = parseUmask(status(subject));
    if (umask === null) subject.requireAlive("umask");
    return umask;
  },
};
