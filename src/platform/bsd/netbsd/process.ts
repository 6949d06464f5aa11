import { allocate } from "../../../ffi/library.ts";
import type { Library } from "../../../ffi/symbols.ts";
import type { ProcessStatus } from "../../../types/process.ts";
import { type ExactLimits, UNLIMITED } from "../../interface/limits.ts";
import { decodeLimit, encodeLimits } from "../../posix/resource.ts";
import type { ProcessBackend } from "../../interface/process.ts";
import type { Bsd, Dialect } from "../context.ts";
import { countDescriptors } from "../descriptors.ts";
import { changeProcess, type OwnCalls, processBackend, writeLimit } from "../process.ts";
import type { Programs } from "../program.ts";
import { type BsdSubject, retryWhileBusy } from "../records.ts";
import type { NetbsdSymbols } from "../symbols.ts";
import { unknownRecord } from "../sysctl.ts";
import { NETBSD_ABI } from "./layouts.ts";

export type Netbsd = Bsd<Library<NetbsdSymbols>, typeof NETBSD_ABI>;

const { constants: C, structs } = NETBSD_ABI;
type Key = keyof typeof structs.process.fields;

// `p_stat` holds a thread's state while the process lives, and the process's state afterwards. The
// two sets of numbers overlap, so `p_realstat` is looked at first (sys/proc.h, sys/lwp.h).
const PROCESS_STATES: Record<number, ProcessStatus> = {
  // A dying process is no zombie yet, since its record still lacks the exit status.
  [C.SDYING]: "running",
  [C.SZOMB]: "zombie",
  [C.SDEAD]: "zombie",
};
const THREAD_STATES: Record<number, ProcessStatus> = {
  [C.LSIDL]: "idle",
  [C.LSRUN]: "running",
  [C.LSSLEEP]: "sleeping",
  [C.LSSTOP]: "stopped",
  [C.LSONPROC]: "running",
  [C.LSSUSPENDED]: "stopped",
};

const ANY_COUNT = 2 ** 31 - 1;
const SIDES = { soft: C.PROC_PID_LIMIT_TYPE_SOFT, hard: C.PROC_PID_LIMIT_TYPE_HARD };

function records(selector: number, pid: number): number[] {
  return [C.CTL_KERN, C.KERN_PROC2, selector, pid, structs.process.size, ANY_COUNT];
}

function procArgs(pid: number, kind: number): number[] {
  return [C.CTL_KERN, C.KERN_PROC_ARGS, pid, kind];
}

function dialect(bsd: Netbsd): Dialect<Key> {
  return {
    layout: structs.process,
    recordSize: structs.process.size,
    everyRecord: records(C.KERN_PROC_ALL, 0),
    recordOf: (pid) => records(C.KERN_PROC_PID, pid),
    argumentsOf: (pid) => procArgs(pid, C.KERN_PROC_ARGV),
    environmentOf: (pid) => procArgs(pid, C.KERN_PROC_ENV),
    losesStartDuringExec: true,
    kernelFlag: C.P_SYSTEM,
    exitingFlag: C.P_WEXIT,
    nameLength: C.MAXCOMLEN,
    lastSignal: C.SIGRTMAX,
    internalSignals: [],
    status(record) {
      const processState = record.number("processState");
      const status = PROCESS_STATES[processState] ?? THREAD_STATES[record.number("state")];
      if (status !== "sleeping") return status ?? "waiting";
      const flags = record.number("flags");
      if (flags & (C.L_SINTR | C.P_SYSTEM)) return processState === C.SSTOP ? "stopped" : status;
      return "disk-sleep";
    },
    mappedBytes: (record) => record.number("mappedPages") * bsd.pageSize(),
    devname: (device, type, name) => bsd.libc().symbols.devname_r(device, type, name, name.length),
  };
}

function ownCalls(bsd: Netbsd, programs: Programs<Key>): OwnCalls<Key> {
  const { sysctl, abi } = bsd;

  function limitName(pid: number, resource: number, side: keyof ExactLimits): number[] {
    return [C.CTL_PROC, pid, C.PROC_PID_LIMIT, resource + 1, SIDES[side]];
  }

  function readLimit(pid: number, resource: number, side: keyof ExactLimits): bigint {
    const name = limitName(pid, resource, side);
    const cell = allocate(8);
    const length = retryWhileBusy(bsd, () => sysctl.into(name, cell));
    if (length < 0) throw sysctl.error(name, length, { pid, action: "reading a limit" });
    if (length !== cell.length) throw unknownRecord("A resource limit", length);
    return decodeLimit(abi, new BigUint64Array(cell.buffer)[0]);
  }

  function numFds(subject: BsdSubject<Key>): number {
    const { pid, record } = subject;
    // Given PID 0, the kernel would list the files of every process (kern_descrip.c).
    if (record.fields.number("flags") & C.P_SYSTEM) return 0;
    const { size } = structs.descriptor;
    const name = [C.CTL_KERN, C.KERN_FILE2, C.KERN_FILE_BYPID, pid, size, ANY_COUNT];
    const count = (): number =>
      countDescriptors(sysctl.read(name, { pid }), structs.descriptor, () => size);
    const first = count();
    if (first > 0) return first;
    // The kernel lists nothing for a process inside execve. Reading its record waits for the end.
    subject.lookAgain();
    return count();
  }

  /**
   * The kernel rounds a soft stack limit up to whole pages (kern_resource.c). Rounding it down
   * here keeps it from passing the hard limit.
   */
  function fitStack({ soft, hard }: ExactLimits): ExactLimits {
    const highest = hard === UNLIMITED ? hard : hard - hard % BigInt(bsd.pageSize());
    return { soft: soft < highest ? soft : highest, hard };
  }

  return {
    exe: (subject) =>
      programs.path(subject, "program", procArgs(subject.pid, C.KERN_PROC_PATHNAME)),
    cwd: (subject) =>
      programs.path(subject, "working directory", procArgs(subject.pid, C.KERN_PROC_CWD)),
    numThreads: ({ record }) => record.fields.number("threads"),
    numFds: (subject) => subject.fetch("descriptors", () => numFds(subject)),
    getrlimit: (subject, resource) =>
      subject.fetch(`resource limit ${resource}`, () => ({
        soft: readLimit(subject.pid, resource, "soft"),
        hard: readLimit(subject.pid, resource, "hard"),
      })),
    setrlimit(subject, resource, limits) {
      const { pid } = subject;
      const wanted = resource === NETBSD_ABI.limitIds.RLIMIT_STACK ? fitStack(limits) : limits;
      const encoded = encodeLimits(abi, wanted);
      const write = (side: keyof ExactLimits, value = encoded.raw(side)): void =>
        writeLimit(bsd, pid, limitName(pid, resource, side), value);
      changeProcess(subject, "resource limit", () => {
        // Each limit takes a call of its own. In this order the soft limit never exceeds the hard
        // one, and a refusal comes before any change.
        if (wanted.hard <= readLimit(pid, resource, "hard")) {
          write("soft");
          write("hard");
          return;
        }
        write("hard");
        // The kernel may have lowered the hard limit to a maximum of its own. setrlimit(2) would
        // then lower the soft one too.
        const hard = readLimit(pid, resource, "hard");
        if (wanted.soft <= hard) write("soft");
        else write("soft", encodeLimits(abi, { soft: hard, hard }).raw("soft"));
      });
    },
  };
}

export function netbsdProcesses(bsd: Netbsd): ProcessBackend<BsdSubject<Key>> {
  return {
    ...processBackend(bsd, dialect(bsd), (programs) => ownCalls(bsd, programs)),
    // A start time is the wall clock at the fork, and that may have been set back since the
    // parent started.
    unorderedStamps: true,
  };
}
