// The process backend of FreeBSD, OpenBSD and NetBSD.

import { AccessDenied, NoSuchProcess, ZombieProcess } from "../../errors.ts";
import type { Struct } from "../../ffi/struct.ts";
import { oncePerKey } from "../../memo.ts";
import type { ContextSwitches, Ids, PageFaults, ProcessCpuTimes } from "../../types/process.ts";
import { decodeWaitStatus, kill, setpriority } from "../posix/control.ts";
import { signalSet } from "../posix/process_text.ts";
import { userName } from "../posix/user_names.ts";
import type { ExitCode, Identity, ProcessBackend, ProcessCalls } from "../interface/process.ts";
import type { Bsd, Dialect } from "./context.ts";
import { exitWatch } from "./exits.ts";
import type { RecordKey } from "./layouts.ts";
import { Programs } from "./program.ts";
import { BsdSubject, type Names, type ProcessRecord, Records, retryWhileBusy } from "./records.ts";
import { isSameProcess } from "./subject.ts";
import { terminalPath } from "./terminal.ts";

type Fields = Pick<Struct<RecordKey>, "number" | "numbers" | "raw">;

/** The calls that each system makes in its own way. They take the place of the common ones. */
export type OwnCalls<Key extends string> =
  & Pick<
    ProcessCalls<BsdSubject<Key>>,
    "exe" | "cwd" | "numThreads" | "numFds" | "getrlimit" | "setrlimit"
  >
  & Partial<ProcessCalls<BsdSubject<Key>>>;

function ids(fields: Fields, kind: "Uid" | "Gid"): Ids {
  return {
    real: fields.number(`real${kind}`),
    effective: fields.number(`effective${kind}`),
    saved: fields.number(`saved${kind}`),
  };
}

export function recordedGroups(fields: Fields): number[] {
  return fields.numbers("groups").slice(0, fields.number("groupCount"));
}

/** OpenBSD and NetBSD keep only the sum of the children's times. */
export function recordedCpuTimes(fields: Fields): ProcessCpuTimes {
  return {
    user: fields.number("userSeconds") + fields.number("userMicros") / 1e6,
    system: fields.number("systemSeconds") + fields.number("systemMicros") / 1e6,
    childrenUser: fields.number("childrenUserSeconds") + fields.number("childrenUserMicros") / 1e6,
    childrenSystem: null,
  };
}

function sum(records: readonly Fields[], key: RecordKey): number {
  return records.reduce((total, fields) => total + fields.number(key), 0);
}

/** Adds up the records of a process's threads, or takes the one record of the whole process. */
export function recordedFaults(records: readonly Fields[]): PageFaults {
  return { minor: sum(records, "minorFaults"), major: sum(records, "majorFaults") };
}

export function recordedSwitches(records: readonly Fields[]): ContextSwitches {
  const voluntary = sum(records, "voluntarySwitches");
  const involuntary = sum(records, "involuntarySwitches");
  return { total: voluntary + involuntary, voluntary, involuntary };
}

/** A zombie's counts are zeros on NetBSD, and include its children's on FreeBSD (kern_exit.c). */
function countersOf(record: ProcessRecord<never>, fact: string): Fields[] {
  if (record.zombie) throw new ZombieProcess(record.pid, fact);
  startOf(record, fact);
  return [record.fields];
}

/** Throws for a record that has no start time. Such a record has no CPU times or counts either. */
function startOf(record: ProcessRecord<never>, fact: string): number {
  if (record.start !== null) return record.start;
  if (record.zombie) throw new ZombieProcess(record.pid, fact);
  throw new AccessDenied(record.pid, `reading the ${fact} during execve`, "EBUSY");
}

/** Makes a change by PID. If it fails because the process has exited, the error says that. */
export function changeProcess(subject: BsdSubject, fact: string, change: () => void): void {
  if (subject.pid === 0) throw new AccessDenied(0, `changing the ${fact}`);
  if (subject.record.zombie) throw new ZombieProcess(subject.pid, fact);
  try {
    change();
  } catch (error) {
    if (subject.lookAgain().zombie) throw new ZombieProcess(subject.pid, fact);
    throw error;
  }
}

/** Writes all or part of a resource limit. */
export function writeLimit(bsd: Bsd, pid: number, name: number[], value: Uint8Array): void {
  const result = retryWhileBusy(bsd, () => bsd.sysctl.write(name, value));
  if (result < 0) throw bsd.sysctl.error(name, result, { pid, action: "changing that limit" });
}

function recordCalls<Key extends string>(
  bsd: Bsd,
  dialect: Dialect<Key>,
): Partial<ProcessCalls<BsdSubject<Key>>> {
  return {
    ppid: ({ record }) => record.fields.number("ppid"),
    pgid: ({ record }) => record.fields.number("pgid"),
    sid: ({ record }) => record.fields.number("sid"),
    createTime: ({ record }) => new Date(startOf(record, "start time") / 1000),
    status: ({ record }) => record.status,
    uids: ({ record }) => ids(record.fields, "Uid"),
    gids: ({ record }) => ids(record.fields, "Gid"),
    getgroups: ({ record }) => recordedGroups(record.fields),
    getpriority: ({ record }) => record.fields.number("nice") - bsd.abi.constants.NZERO,
    cpuTimes({ record }) {
      startOf(record, "CPU time");
      return recordedCpuTimes(record.fields);
    },
    pageFaults: ({ record }) => recordedFaults(countersOf(record, "page faults")),
    contextSwitches: ({ record }) => recordedSwitches(countersOf(record, "context switches")),
    memoryInfo({ record: { fields, zombie } }) {
      if (zombie) return { rss: 0, vms: 0 };
      const rss = fields.number("residentPages") * bsd.pageSize();
      return { rss, vms: dialect.mappedBytes(fields) };
    },
    sigmasks({ record: { fields } }, includeInternal) {
      const set = (key: RecordKey): Set<number> => {
        const mask = fields.raw(key).reduceRight((bits, byte) => bits << 8n | BigInt(byte), 0n);
        const signals = signalSet(mask);
        if (!includeInternal) {
          for (const signal of dialect.internalSignals) {
            signals.delete(signal);
          }
        }
        return signals;
      };
      return {
        pending: set("pending"),
        blocked: set("blocked"),
        ignored: set("ignored"),
        caught: set("caught"),
        processPending: null,
      };
    },
  };
}

export function processBackend<Key extends string>(
  bsd: Bsd,
  dialect: Dialect<Key>,
  ownCalls: (programs: Programs<Key>) => OwnCalls<Key>,
): ProcessBackend<BsdSubject<Key>> {
  const records = new Records(bsd, dialect);
  const programs = new Programs(bsd, dialect);
  const own = ownCalls(programs);
  const { stampSlack, lastSignal } = dialect;

  const freshNames = (): Names => ({
    user: oncePerKey((uid) => userName(bsd, uid)),
    terminal: oncePerKey((device) => {
      return terminalPath((type, name) => dialect.devname(device, type, name));
    }),
  });

  function exitOf(process: Identity): ExitCode | undefined {
    const record = records.find(process.pid);
    if (record === null || !isSameProcess(process, record, stampSlack)) return null;
    if (record.status === "zombie") return decodeWaitStatus(record.fields.number("waitStatus"));
  }

  return {
    signals: bsd.abi.signals,
    lastSignal,
    niceRange: [bsd.abi.constants.PRIO_MIN, bsd.abi.constants.PRIO_MAX],
    stampSlack,
    calls: {
      ...recordCalls(bsd, dialect),
      name: (subject) => programs.name(subject, own.exe),
      cmdline: (subject) => programs.cmdline(subject),
      environ: (subject) => programs.environ(subject),
      username: ({ record, names }) => names.user(record.fields.number("realUid")),
      terminal({ record: { fields }, names }) {
        const isNone = fields.raw("terminal").every((byte) => byte === 0xff);
        return isNone ? null : names.terminal(fields.bigint("terminal"));
      },
      setpriority(subject, priority) {
        changeProcess(subject, "priority", () => setpriority(bsd, subject.pid, priority));
      },
      sendSignal({ pid, record }, signal) {
        if (!record.zombie) kill(bsd, pid, signal);
      },
      ...own,
    },
    pids: () => records.list().map(({ pid }) => pid),
    pidExists: (pid) => records.find(pid) !== null,
    open(pid) {
      const record = records.find(pid);
      if (record === null) throw new NoSuchProcess(pid);
      return new BsdSubject(records, record, freshNames());
    },
    scan({ pids }, visit) {
      const wanted = pids && new Set(pids);
      const snapshot = pids?.length === 1 ? [records.find(pids[0])] : records.list();
      const names = freshNames();
      for (const record of snapshot) {
        if (record === null || wanted?.has(record.pid) === false) continue;
        visit(new BsdSubject(records, record, names));
      }
    },
    watchExit: exitWatch(bsd, exitOf, stampSlack),
  };
}
