import { AccessDenied } from "../../../errors.ts";
import type { Library } from "../../../ffi/symbols.ts";
import { Struct } from "../../../ffi/struct.ts";
import type { ProcessCpuTimes, ProcessStatus } from "../../../types/process.ts";
import { decodeLimits, encodeLimits } from "../../posix/resource.ts";
import type { ProcessBackend } from "../../interface/process.ts";
import type { Bsd, Dialect } from "../context.ts";
import { countDescriptors } from "../descriptors.ts";
import {
  changeProcess,
  type OwnCalls,
  processBackend,
  recordedCpuTimes,
  recordedGroups,
  writeLimit,
} from "../process.ts";
import type { Programs } from "../program.ts";
import { type BsdSubject, type ProcessRecord, retryWhileBusy } from "../records.ts";
import type { FreebsdSymbols } from "../symbols.ts";
import { unknownRecord } from "../sysctl.ts";
import { bootTimeReader } from "../system.ts";
import { FREEBSD_ABI } from "./layouts.ts";

export type Freebsd = Bsd<Library<FreebsdSymbols>, typeof FREEBSD_ABI>;

const { constants: C, structs, signals } = FREEBSD_ABI;
type Key = keyof typeof structs.process.fields;

const STATES: Record<number, ProcessStatus> = {
  [C.SIDL]: "idle",
  [C.SRUN]: "running",
  [C.SSLEEP]: "sleeping",
  [C.SSTOP]: "stopped",
  [C.SZOMB]: "zombie",
  [C.SWAIT]: "waiting",
  [C.SLOCK]: "locked",
};

function proc(...rest: number[]): number[] {
  return [C.CTL_KERN, C.KERN_PROC, ...rest];
}

function statusOf(record: Struct<Key>): ProcessStatus {
  const status = STATES[record.number("state")] ?? "waiting";
  const flags = record.number("flags");
  // The state is also SSTOP while one thread has halted the others, as it does for execve
  // (P_SHOULDSTOP in kern_proc.c).
  if (status === "stopped" && !(flags & (C.P_STOPPED_SIG | C.P_STOPPED_TRACE))) return "waiting";
  if (status !== "sleeping" || flags & C.P_KPROC) return status;
  return record.number("threadFlags") & C.TDF_SINTR ? status : "disk-sleep";
}

function cpuTimes({ fields, status }: ProcessRecord<Key>): ProcessCpuTimes {
  const times = {
    ...recordedCpuTimes(fields),
    childrenSystem: fields.number("childrenSystemSeconds") +
      fields.number("childrenSystemMicros") / 1e6,
  };
  if (status !== "zombie") return times;
  // Exiting adds the children's times to the process's own (kern_exit.c).
  return {
    ...times,
    user: Math.max(0, times.user - (times.childrenUser ?? 0)),
    system: Math.max(0, times.system - times.childrenSystem),
  };
}

function dialect(bsd: Freebsd): Dialect<Key> {
  return {
    layout: structs.process,
    recordSize: structs.process.size,
    sizeField: "size",
    // KERN_PROC_ALL would give a record for each thread.
    everyRecord: proc(C.KERN_PROC_PROC),
    recordOf: (pid) => proc(C.KERN_PROC_PID, pid),
    argumentsOf: (pid) => proc(C.KERN_PROC_ARGS, pid),
    environmentOf: (pid) => proc(C.KERN_PROC_ENV, pid),
    bootTime: bootTimeReader(bsd, [C.CTL_KERN, C.KERN_BOOTTIME]),
    // P_SYSTEM would not do, since init has it too.
    kernelFlag: C.P_KPROC,
    exitingFlag: C.P_WEXIT,
    nameLength: C.MAXCOMLEN,
    lastSignal: C.SIGRTMAX,
    internalSignals: [signals.SIGTHR, signals.SIGLIBRT],
    status: statusOf,
    mappedBytes: (record) => record.number("mappedBytes"),
    devname: (device, type, name) => bsd.libc().symbols.devname_r(device, type, name, name.length),
  };
}

/** The kernel may end the record after its path (pack_kinfo in kern_descrip.c). */
function pathOfFile(reply: Uint8Array): string {
  if (reply.length === 0) return "";
  const file = new Struct(structs.file, reply);
  if (reply.length <= structs.file.fields.path.offset || file.number("size") > reply.length) {
    throw unknownRecord(structs.file.cType, reply.length);
  }
  return file.text("path");
}

function ownCalls(bsd: Freebsd, programs: Programs<Key>): OwnCalls<Key> {
  const { sysctl, abi } = bsd;

  function read(subject: BsdSubject<Key>, fact: string, name: number[], size = 0): Uint8Array {
    return subject.fetch(fact, () => {
      const reply = retryWhileBusy(bsd, () => sysctl.tryRead(name));
      if (typeof reply === "number") {
        throw sysctl.error(name, reply, { pid: subject.pid, action: `reading the ${fact}` });
      }
      if (size > 0 && reply.length !== size) throw unknownRecord(`The ${fact}`, reply.length);
      return reply;
    });
  }

  return {
    exe: (subject) => programs.path(subject, "program", proc(C.KERN_PROC_PATHNAME, subject.pid)),
    cwd: (subject) =>
      pathOfFile(programs.bytes(subject, "working directory", proc(C.KERN_PROC_CWD, subject.pid))),
    numThreads: ({ record }) => record.fields.number("threads"),
    numFds(subject) {
      // KERN_PROC_NFDS serves the caller only (kern_descrip.c).
      const reply = read(subject, "descriptors", proc(C.KERN_PROC_FILEDESC, subject.pid));
      return countDescriptors(reply, structs.descriptor, (record) => record.number("size"));
    },
    cpuTimes: ({ record }) => cpuTimes(record),
    // The kernel's list begins with the effective group, which is not a supplementary one.
    getgroups(subject) {
      const { fields } = subject.record;
      const isWhole = (fields.number("credentialFlags") & C.KI_CRF_GRP_OVERFLOW) === 0;
      if (isWhole) return recordedGroups(fields).slice(1);
      const reply = read(subject, "group list", proc(C.KERN_PROC_GROUPS, subject.pid));
      return [...new Uint32Array(reply.buffer)].slice(1);
    },
    umask(subject) {
      // Given PID 0, the kernel replies with the caller's umask (kern_proc.c).
      if (subject.pid === 0) throw new AccessDenied(0, "reading the umask");
      const [low, high] = read(subject, "umask", proc(C.KERN_PROC_UMASK, subject.pid), 2);
      return high << 8 | low;
    },
    getrlimit(subject, resource) {
      const name = proc(C.KERN_PROC_RLIMIT, subject.pid, resource);
      const reply = read(subject, `resource limit ${resource}`, name, structs.rlimit.size);
      return decodeLimits(abi, new Struct(structs.rlimit, reply));
    },
    setrlimit(subject, resource, limits) {
      const { pid } = subject;
      const name = proc(C.KERN_PROC_RLIMIT, pid, resource);
      const { bytes } = encodeLimits(abi, limits);
      changeProcess(subject, "resource limit", () => writeLimit(bsd, pid, name, bytes));
    },
  };
}

/**
 * Once SIGSTOP is sent, every thread that cannot run has the state SSTOP (kern_proc.c). One that is
 * blocked inside a system call has not stopped yet, and may still finish a fork.
 */
function hasStopped(thread: Struct<Key>): boolean {
  const status = statusOf(thread);
  if (status !== "stopped") return status === "zombie";
  if (thread.number("flags") & C.P_STOPPED_SINGLE) return false;
  if (thread.number("recordFlags") & C.KI_LOCKBLOCK) return false;
  return thread.text("sleepReason") === "" || (thread.number("threadFlags") & C.TDF_SINTR) !== 0;
}

/** The record's state is that of the first thread, and another may still be forking. */
function isAtRest({ sysctl }: Freebsd, { pid, record }: BsdSubject<Key>): boolean {
  if (record.zombie) return true;
  const reply = sysctl.tryRead(proc(C.KERN_PROC_PID | C.KERN_PROC_INC_THREAD, pid));
  if (typeof reply === "number") return true;
  for (let at = 0; at < reply.length; at += structs.process.size) {
    if (!hasStopped(new Struct(structs.process, reply, at))) return false;
  }
  return true;
}

export function freebsdProcesses(bsd: Freebsd): ProcessBackend<BsdSubject<Key>> {
  return {
    ...processBackend(bsd, dialect(bsd), (programs) => ownCalls(bsd, programs)),
    isAtRest: (subject) => isAtRest(bsd, subject),
  };
}
