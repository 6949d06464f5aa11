import { Unsupported } from "../../../errors.ts";
import { ownPid } from "../../../runtime/host.ts";
import { Struct } from "../../../ffi/struct.ts";
import type { Library } from "../../../ffi/symbols.ts";
import { encodeCString } from "../../../ffi/text.ts";
import type { ProcessStatus } from "../../../types/process.ts";
import { resourceCalls } from "../../posix/resource.ts";
import type { ProcessBackend } from "../../interface/process.ts";
import type { Bsd, Dialect } from "../context.ts";
import { countDescriptors } from "../descriptors.ts";
import { type OwnCalls, processBackend, recordedFaults, recordedSwitches } from "../process.ts";
import { ifReadable, type Programs } from "../program.ts";
import type { BsdSubject } from "../records.ts";
import type { OpenbsdSymbols } from "../symbols.ts";
import { bytesNeeded } from "../sysctl.ts";
import { bootTimeReader } from "../system.ts";
import { OPENBSD_ABI } from "./layouts.ts";

export type Openbsd = Bsd<Library<OpenbsdSymbols>, typeof OPENBSD_ABI>;

const { constants: C, structs, signals } = OPENBSD_ABI;
type Key = keyof typeof structs.process.fields;

const STATES: Record<number, ProcessStatus> = {
  [C.SIDL]: "idle",
  [C.SRUN]: "running",
  [C.SSLEEP]: "sleeping",
  [C.SSTOP]: "stopped",
  // A process is SDEAD from the start of its exit, while it still holds its files and memory.
  [C.SDEAD]: "running",
  [C.SONPROC]: "running",
};

/**
 * Each release adds to the end of the record, and the kernel copies only as much as is asked for
 * (sysctl_doproc in kern_sysctl.c). Asking for no more than our fields suits every release.
 */
const RECORD_SIZE = bytesNeeded(structs.process);
const ANY_COUNT = 2 ** 31 - 1;
/** _PATH_DEFPATH, for a process whose own PATH is withheld. */
const DEFAULT_PATH = "/usr/bin:/bin:/usr/sbin:/sbin:/usr/X11R6/bin:/usr/local/bin:/usr/local/sbin";

function records(selector: number, pid: number): number[] {
  return [C.CTL_KERN, C.KERN_PROC, selector, pid, RECORD_SIZE, ANY_COUNT];
}

/**
 * A reply begins with a slot for each string and one more, and the first slot points to where the
 * strings begin (sysctl_proc_args in kern_sysctl.c). Counting the slots up to a null pointer would
 * go wrong where the process has put one into its own list.
 */
function skipPointers(reply: Uint8Array, address: bigint): Uint8Array {
  const first = reply.length < 8 ? 0n : new DataView(reply.buffer).getBigUint64(0, true);
  return reply.subarray(first === 0n ? reply.length : Number(first - address));
}

function dialect(bsd: Openbsd): Dialect<Key> {
  return {
    layout: structs.process,
    recordSize: RECORD_SIZE,
    // KERN_PROC_ALL would leave out the kernel's processes.
    everyRecord: records(C.KERN_PROC_KTHREAD, 0),
    recordOf: (pid) => records(C.KERN_PROC_PID, pid),
    argumentsOf: (pid) => [C.CTL_KERN, C.KERN_PROC_ARGS, pid, C.KERN_PROC_ARGV],
    environmentOf: (pid) => [C.CTL_KERN, C.KERN_PROC_ARGS, pid, C.KERN_PROC_ENV],
    skipToStrings: skipPointers,
    bootTime: bootTimeReader(bsd, [C.CTL_KERN, C.KERN_BOOTTIME]),
    // The kernel adds the two in nanoseconds, and then cuts the sum to microseconds (fill_kproc).
    // We subtract a boot time that was cut separately, so the result can be off by one.
    stampSlack: 1,
    kernelFlag: C.PS_SYSTEM,
    exitingFlag: C.PS_EXITING,
    nameLength: C.MAXCOMLEN,
    internalSignals: [signals.SIGTHR],
    status(record) {
      if (record.number("flags") & C.PS_ZOMBIE) return "zombie";
      const status = STATES[record.number("state")] ?? "waiting";
      if (status !== "sleeping" || record.number("flags") & C.PS_SYSTEM) return status;
      return record.number("threadFlags") & C.P_SINTR ? status : "disk-sleep";
    },
    mappedBytes: (record) =>
      (record.number("textPages") + record.number("dataPages") + record.number("stackPages")) *
      bsd.pageSize(),
    devname(device, type, name) {
      const { devname, strlcpy } = bsd.libc().symbols;
      const found = devname(Number(BigInt.asIntN(32, device)), type);
      if (found !== 0n) strlcpy(name, found, name.length);
    },
  };
}

function isProgram({ libc }: Openbsd, path: string): boolean {
  const { access } = libc().symbols;
  const isDirectory = access(encodeCString(`${path}/.`), C.F_OK) === 0;
  return !isDirectory && access(encodeCString(path), C.X_OK) === 0;
}

function requireCaller({ pid }: BsdSubject<Key>): void {
  if (pid !== ownPid()) throw new Unsupported("A limit of another process", "on OpenBSD");
}

function ownCalls(bsd: Openbsd, programs: Programs<Key>): OwnCalls<Key> {
  const { getrlimit, setrlimit } = resourceCalls(bsd);

  function cwd(subject: BsdSubject<Key>): string {
    return programs.path(subject, "working directory", [C.CTL_KERN, C.KERN_PROC_CWD, subject.pid]);
  }

  function threads(subject: BsdSubject<Key>): Struct<Key>[] {
    return subject.fetch("threads", () => {
      const name = records(C.KERN_PROC_PID | C.KERN_PROC_SHOW_THREADS, subject.pid);
      const reply = bsd.sysctl.read(name, { pid: subject.pid });
      // The record of the process comes before those of its threads.
      return Array.from({ length: reply.length / RECORD_SIZE - 1 }, (_, index) => {
        return new Struct(structs.process, reply, (index + 1) * RECORD_SIZE);
      });
    });
  }

  function numFds({ pid, record }: BsdSubject<Key>): number {
    // The kernel answers ESRCH for its own processes, which have none (kern_sysctl.c).
    if (record.fields.number("flags") & C.PS_SYSTEM) return 0;
    const size = bytesNeeded(structs.descriptor);
    const name = [C.CTL_KERN, C.KERN_FILE, C.KERN_FILE_BYPID, pid, size, ANY_COUNT];
    return countDescriptors(bsd.sysctl.read(name, { pid }), structs.descriptor, () => size);
  }

  /** The paths at which a shell would have looked for `command`. */
  function candidatePaths(subject: BsdSubject<Key>, command: string): string[] {
    if (command.startsWith("/")) return [command];
    if (command.includes("/")) {
      const folder = ifReadable(() => cwd(subject));
      return folder ? [`${folder.replace(/\/$/, "")}/${command.replace(/^(\.\/)+/, "")}`] : [];
    }
    const environment = ifReadable(() => programs.environ(subject));
    const path = environment?.find((entry) => entry.startsWith("PATH="))?.slice(5) ?? DEFAULT_PATH;
    // A login shell has a dash before its name.
    const file = command.replace(/^-/, "");
    return path.split(":").filter((folder) => folder.startsWith("/"))
      .map((folder) => `${folder}/${file}`);
  }

  return {
    cwd,
    exe(subject, fallbackCmdline) {
      if (!fallbackCmdline) return subject.fetch("program", () => "");
      const [command = ""] = programs.cmdline(subject);
      if (command === "") return "";
      return candidatePaths(subject, command).find((path) => isProgram(bsd, path)) ?? "";
    },
    numThreads: (subject) => threads(subject).length,
    // The process's own record has the counts of its main thread only (FILL_KPROC, sys/sysctl.h).
    pageFaults: (subject) => recordedFaults(threads(subject)),
    contextSwitches: (subject) => recordedSwitches(threads(subject)),
    numFds: (subject) => subject.fetch("descriptors", () => numFds(subject)),
    getrlimit(subject, resource) {
      requireCaller(subject);
      return getrlimit(resource);
    },
    setrlimit(subject, resource, limits) {
      requireCaller(subject);
      setrlimit(resource, limits);
    },
  };
}

export function openbsdProcesses(bsd: Openbsd): ProcessBackend<BsdSubject<Key>> {
  return processBackend(bsd, dialect(bsd), (programs) => ownCalls(bsd, programs));
}
