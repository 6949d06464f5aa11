// Finding processes in /proc.

import { AccessDenied, NoSuchProcess } from "../../../errors.ts";
import { once } from "../../../memo.ts";
import type { ProcessField } from "../../../types/process.ts";
import type { ProcessBackend } from "../../interface/process.ts";
import { failed, type Failure } from "../../posix/errno.ts";
import type { Linux } from "../context.ts";
import { required } from "../files.ts";
import { requireOwnPids } from "../proc_mount.ts";
import { bootInstantReader, Lookups } from "./lookups.ts";
import { type RealUidReader, realUidReader } from "./real_uid.ts";
import { type Stat, threadHasExited } from "./stat.ts";
import { isThread, readStat } from "./stat_file.ts";
import { LinuxSubject } from "./subject.ts";

// deno-fmt-ignore
const FIELDS_IN_STAT: readonly ProcessField[] = [
  "ppid", "pgid", "sid", "name", "status", "createTime", "cpuTimes", "memoryInfo", "numThreads",
  "priority", "terminal", "pid",
];

const FIELDS_IN_STATUS: readonly ProcessField[] = ["uids", "gids", "groups"];

type ScanArguments = Parameters<ProcessBackend<LinuxSubject>["scan"]>;
type Fields = readonly ProcessField[];
type Visit = (subject: LinuxSubject) => void;
type Denied = (pid: number) => void;

interface Selection extends Pick<Plan, "listed"> {
  pids: readonly number[];
  fields: Fields;
}

/** How processes are opened. */
interface Plan {
  lookups: Lookups;
  /** Whether the PIDs were just listed from /proc, as for a table of all processes. */
  listed: boolean;
  /** Whether to open each one's directory at once, because more than `stat` will be read. */
  opensDirectory: boolean;
  /** The descriptor of /proc, where many processes are opened. */
  root?: number;
  readRealUid?: RealUidReader;
}

export class ProcDirectory {
  readonly #linux: Linux;
  readonly #bootInstant: () => number;
  readonly #requireOwnPids: () => void;

  constructor(linux: Linux) {
    this.#linux = linux;
    this.#bootInstant = bootInstantReader(linux);
    this.#requireOwnPids = once(() => requireOwnPids(linux, "Process"));
  }

  pids(): number[] {
    this.#requireOwnPids();
    const { files, procRoot } = this.#linux;
    return required(files.listNumbers(procRoot), procRoot, "pids");
  }

  pidExists(pid: number): boolean {
    try {
      const subject = this.find(pid);
      subject?.close();
      return subject !== null;
    } catch (error) {
      if (!(error instanceof AccessDenied)) throw error;
      return true;
    }
  }

  open(pid: number): LinuxSubject {
    const subject = this.find(pid);
    if (subject === null) throw new NoSuchProcess(pid);
    return subject;
  }

  /** Like `open`, but null if there is no such process. */
  find(pid: number): LinuxSubject | null {
    this.#requireOwnPids();
    const found = this.#find(pid, { lookups: this.lookups(), listed: false, opensDirectory: true });
    if (failed(found)) throw this.#error(found, pid);
    return found;
  }

  /** Fresh lookups, to be shared by the subjects of one call or one table. */
  lookups(): Lookups {
    return new Lookups(this.#linux, this.#bootInstant);
  }

  scan(...[{ pids, fields }, visit, denied]: ScanArguments): void {
    this.#requireOwnPids();
    if (pids === undefined) this.scanListed(this.pids(), fields, visit, denied);
    else this.#scan({ pids, fields, listed: false }, visit, denied);
  }

  /** Reads some of what `pids()` has just given, exactly as a table of all processes would. */
  scanListed(pids: readonly number[], fields: Fields, visit: Visit, denied: Denied): void {
    this.#scan({ pids, fields, listed: true }, visit, denied);
  }

  #scan({ pids, fields, listed }: Selection, visit: Visit, denied: Denied): void {
    const { files, procRoot } = this.#linux;
    const opensDirectory = !listed || !fields.every((field) => FIELDS_IN_STAT.includes(field));
    const sparesStatus = fields.includes("username") &&
      !fields.some((field) => FIELDS_IN_STATUS.includes(field));
    const readRealUid = sparesStatus ? realUidReader(this.#linux) : undefined;
    const root = required(files.openDirectory(procRoot), procRoot, "A table of processes");
    const plan = { lookups: this.lookups(), listed, opensDirectory, root, readRealUid };
    try {
      for (const pid of pids) {
        const found = this.#find(pid, plan);
        if (found === null) continue;
        if (failed(found)) {
          if (found.isExhaustion) throw this.#error(found, pid);
          denied(pid);
          continue;
        }
        try {
          visit(found);
        } finally {
          found.close();
        }
      }
    } finally {
      files.close(root);
    }
  }

  /** Null if there is no such process; a failure if there is one that cannot be read. */
  #find(pid: number, plan: Plan): LinuxSubject | Failure | null {
    const { lookups, listed, opensDirectory, root, readRealUid } = plan;
    const linux = this.#linux;
    const path = root === undefined ? `${linux.procRoot}/${pid}` : `${pid}`;
    const directory = opensDirectory ? linux.files.openDirectory(path, root) : undefined;
    if (failed(directory)) return this.#isGone(pid, directory, listed) ? null : directory;
    let subject: LinuxSubject | undefined;
    try {
      // This goes by the bare PID. The read that follows proves that it had not changed hands.
      const realUid = readRealUid?.(pid);
      const stat = directory === undefined
        ? readStat(linux, `${path}/stat`, root)
        : readStat(linux, "stat", directory);
      if (failed(stat)) return this.#isGone(pid, stat, listed) ? null : stat;
      if (this.#isThread(pid, stat, listed)) return null;
      // Threads that outlive the first may have changed their user, and hold the memory.
      const speaksForAll = !threadHasExited(stat);
      return subject = new LinuxSubject(linux, lookups, {
        pid,
        stat,
        directory,
        realUid: speaksForAll ? realUid : undefined,
        residentPages: speaksForAll && listed ? stat.residentPages : undefined,
      });
    } finally {
      if (subject === undefined && directory !== undefined) linux.files.close(directory);
    }
  }

  /** /proc lists no threads, so a listed PID is a thread's only if it has changed hands since. */
  #isThread(pid: number, stat: Stat, listed: boolean): boolean {
    return (!listed || stat.exitSignal === -1) && isThread(this.#linux, pid, stat);
  }

  #isGone(pid: number, failure: Failure, listed: boolean): boolean {
    if (!failure.isDenied) return failure.isAbsent;
    // Under hidepid (proc(5)), a thread and a process that has just gone are refused too.
    if (!listed && !this.pids().includes(pid)) return true;
    const record = this.#linux.files.statx(`${this.#linux.procRoot}/${pid}`);
    return failed(record) && record.isAbsent;
  }

  #error(failure: Failure, pid: number): Error {
    return failure.error({ pid, path: `${this.#linux.procRoot}/${pid}`, action: "inspecting it" });
  }
}
