import { AccessDenied, NoSuchProcess, Unsupported, ZombieProcess } from "../../errors.ts";
import { ownPid } from "../../runtime/host.ts";
import { once } from "../../memo.ts";
import type { ProcessStatus } from "../../types/process.ts";
import { terminalPath } from "../bsd/terminal.ts";
import { kill, setpriority } from "../posix/control.ts";
import { lastFailure } from "../posix/errno.ts";
import { signalSet } from "../posix/process_text.ts";
import { resourceCalls } from "../posix/resource.ts";
import type { ProcessCalls } from "../interface/process.ts";
import { connections } from "./connections.ts";
import { CONSTANTS } from "./constants.ts";
import type { Darwin } from "./context.ts";
import { listDescriptors, openFiles } from "./descriptors.ts";
import { reading } from "./libproc.ts";
import { memoryDetails } from "./memory_details.ts";
import { programCalls } from "./program.ts";
import type { DarwinSubject } from "./subject.ts";
import { threads } from "./threads.ts";
import { usageRate } from "./usage_rate.ts";

type Calls = Partial<ProcessCalls<DarwinSubject>>;

/** From the threads, which only the same user and root may count. */
function activity(subject: DarwinSubject): "running" | "sleeping" | "zombie" {
  try {
    return subject.task().number("runningThreads") > 0 ? "running" : "sleeping";
  } catch (error) {
    if (error instanceof ZombieProcess) return "zombie";
    throw error;
  }
}

function status(subject: DarwinSubject): ProcessStatus {
  const { zombie, info } = subject.record;
  if (zombie) return "zombie";
  if (info.number("state") === CONSTANTS.SSTOP) {
    return info.number("flags") & CONSTANTS.P_TRACED ? "tracing-stop" : "stopped";
  }
  // The record says SRUN of every remaining process, asleep or not, so it cannot be a fallback.
  return activity(subject);
}

/** The kernel marks a process as stopped before its threads have come to rest. */
export function isAtRest(subject: DarwinSubject): boolean {
  const { zombie, info } = subject.record;
  if (zombie || info.number("state") !== CONSTANTS.SSTOP) return zombie;
  try {
    return activity(subject) !== "running";
  } catch (error) {
    if (error instanceof AccessDenied || error instanceof Unsupported) return true;
    throw error;
  }
}

const RECORD_CALLS: Calls = {
  ppid: ({ record }) => record.info.number("ppid"),
  pgid: ({ record }) => record.info.number("pgid"),
  createTime: ({ record }) => new Date(record.stamp / 1000),
  getpriority: ({ record }) => record.info.number("nice"),
  uids: ({ record: { info } }) => ({
    real: info.number("realUid"),
    effective: info.number("effectiveUid"),
    saved: info.number("savedUid"),
  }),
  gids: ({ record: { info } }) => ({
    real: info.number("realGid"),
    effective: info.number("groups", 0),
    saved: info.number("savedGid"),
  }),
  getgroups: ({ record: { info } }) => info.numbers("groups").slice(0, info.number("groupCount")),
  username: (subject) => subject.listing.userName(subject.record.info.number("realUid")),
  sigmasks({ pid, record: { zombie, info } }) {
    // An exiting process ignores every signal (kern_exit.c), so its own masks are lost.
    if (zombie) throw new ZombieProcess(pid, "set of signal masks");
    return {
      pending: null,
      blocked: null,
      ignored: signalSet(info.bigint("ignored")),
      caught: signalSet(info.bigint("caught")),
      processPending: null,
    };
  },
};

function terminalCall({ libc }: Darwin): Calls["terminal"] {
  // devname_r examines all of /dev each time, and a device keeps its name.
  const paths = new Map<number, string>();
  return ({ record }) => {
    const device = record.info.number("terminal");
    if (device === CONSTANTS.NODEV) return null;
    const path = paths.get(device) ??
      terminalPath((type, name) => libc().symbols.devname_r(device, type, name, name.length));
    if (path !== null) paths.set(device, path);
    return path;
  };
}

function controlCalls(darwin: Darwin): Calls {
  const own = resourceCalls(darwin);
  const requireOwn = ({ pid }: DarwinSubject): void => {
    if (pid !== ownPid()) throw new Unsupported("Process.rlimit", "on macOS for other processes");
  };
  return {
    getrlimit(subject, resource) {
      requireOwn(subject);
      return own.getrlimit(resource);
    },
    setrlimit(subject, resource, limits) {
      requireOwn(subject);
      own.setrlimit(resource, limits);
    },
    setpriority(subject, priority) {
      try {
        setpriority(darwin, subject.pid, priority);
      } catch (error) {
        const exited = error instanceof NoSuchProcess && subject.lookAgain().zombie;
        throw exited ? new ZombieProcess(subject.pid, "priority") : error;
      }
    },
    sendSignal: ({ pid }, signal) => kill(darwin, pid, signal),
  };
}

export function processCalls(darwin: Darwin): Calls {
  const ticksPerSecond = once(() => usageRate(darwin));
  return {
    ...RECORD_CALLS,
    ...programCalls(darwin),
    ...controlCalls(darwin),
    status,
    terminal: terminalCall(darwin),
    sid(subject) {
      // getsid would take 0 for the caller. The kernel leads a session of its own.
      if (subject.pid === 0) return 0;
      return subject.fetch("session", () => {
        const sid = darwin.libc().symbols.getsid(subject.pid);
        if (sid < 0) throw lastFailure(darwin, "getsid").error(reading(subject.pid, "session"));
        return sid;
      });
    },
    cpuTimes(subject) {
      const usage = subject.usage();
      const rate = ticksPerSecond();
      return {
        user: usage.number("user") / rate,
        system: usage.number("system") / rate,
        childrenUser: usage.number("childrenUser") / rate,
        childrenSystem: usage.number("childrenSystem") / rate,
      };
    },
    memoryInfo(subject) {
      if (subject.record.zombie) return { rss: 0, vms: 0 };
      const task = subject.task();
      return { rss: task.number("rss"), vms: task.number("vms") };
    },
    memoryDetails,
    pageFaults(subject) {
      const task = subject.task();
      const major = task.number("pageins");
      // The kernel's count of faults includes those that had to read a page in.
      return { minor: Math.max(0, task.number("faults") - major), major };
    },
    contextSwitches: (subject) => ({
      total: subject.task().number("switches"),
      voluntary: null,
      involuntary: null,
    }),
    ioCounters(subject) {
      const usage = subject.usage();
      return { readBytes: usage.number("readBytes"), writeBytes: usage.number("writeBytes") };
    },
    threads,
    numThreads: (subject) => subject.task().number("threads"),
    cwd: (subject) => subject.directories().text("cwd"),
    root(subject) {
      const directories = subject.directories();
      // Only chroot gives a process a root of its own.
      return directories.number("rootType") === 0 ? "/" : directories.text("root");
    },
    numFds: (subject) => listDescriptors(subject).length,
    openFiles,
    connections,
  };
}
