// Finding processes in /proc.

import { AccessDenied, NoSuchProcess, Unsupported } from "../../../errors.ts";
import { ownPid } from "../../../runtime/host.ts";
import { decode } from "../../../ffi/text.ts";
import { once } from "../../../memo.ts";
import type { ProcessField } from "../../../types/process.ts";
import type { ProcessBackend } from "../../interface/process.ts";
import type { Linux } from "../context.ts";
import { bootInstantReader, Lookups } from "./lookups.ts";
import { type RealUidReader, realUidReader } from "./real_uid.ts";
import { threadHasExited } from "./stat.ts";
import { statusNumbers } from "./status.ts";
import { LinuxSubject, readStat, vanished } from "./subject.ts";

// deno-fmt-ignore
const FIELDS_IN_STAT: readonly ProcessField[] = [
  "ppid", "pgid", "sid", "name", "status", "createTime", "cpuTimes", "memoryInfo", "numThreads",
  "priority", "terminal",
];

const FIELDS_IN_STATUS: readonly ProcessField[] = ["uids", "gids", "groups"];

/** How processes are opened. */
interface Plan {
  lookups: Lookups;
  /** Whether to hold each one's directory, as it takes to read more than `stat`. */
  pin: boolean;
  /** The descriptor of /proc. */
  root?: number;
  readRealUid?: RealUidReader;
}

/** With another namespace's /proc, the PIDs that we read would mean other processes to the kernel. */
function requireOwnProc({ files, procRoot }: Linux): void {
  const link = files.readLink(`${procRoot}/self`);
  if (link !== null && decode(link) === String(ownPid())) return;
  throw new Unsupported("Process", `unless ${procRoot} is mounted for the caller's PID namespace`);
}

export class ProcDirectory {
  readonly #linux: Linux;
  readonly #bootInstant: () => number;
  readonly #check: () => void;

  constructor(linux: Linux) {
    this.#linux = linux;
    this.#bootInstant = bootInstantReader(linux);
    this.#check = once(() => requireOwnProc(linux));
  }

  pids(): number[] {
    this.#check();
    const { files, procRoot } = this.#linux;
    const pids = files.listNumbers(procRoot);
    if (pids === null) throw files.error({ path: procRoot });
    return pids;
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
    this.#check();
    return this.#find(pid, {
      lookups: new Lookups(this.#linux, this.#bootInstant, false),
      pin: true,
    });
  }

  scan(
    ...[{ pids, fields }, visit, denied]: Parameters<ProcessBackend<LinuxSubject>["scan"]>
  ): void {
    this.#check();
    const { files, procRoot } = this.#linux;
    const lookups = new Lookups(this.#linux, this.#bootInstant, pids === undefined);
    const pin = !lookups.forAll || !fields.every((field) => FIELDS_IN_STAT.includes(field));
    const sparesStatus = fields.includes("username") &&
      !fields.some((field) => FIELDS_IN_STATUS.includes(field));
    const readRealUid = sparesStatus ? realUidReader(this.#linux) : undefined;
    const listed = pids ?? this.pids();
    const root = files.openDirectory(procRoot);
    if (root < 0) throw files.error({ path: procRoot });
    const plan = { lookups, pin, root, readRealUid };
    try {
      for (const pid of listed) {
        let subject: LinuxSubject | null = null;
        try {
          subject = this.#find(pid, plan);
        } catch (error) {
          if (!(error instanceof AccessDenied)) throw error;
          denied(pid);
        }
        try {
          if (subject) visit(subject);
        } finally {
          subject?.close();
        }
      }
    } finally {
      files.close(root);
    }
  }

  #find(pid: number, { lookups, pin, root, readRealUid }: Plan): LinuxSubject | null {
    const unlisted = !lookups.forAll;
    const linux = this.#linux;
    const path = root === undefined ? `${linux.procRoot}/${pid}` : `${pid}`;
    const directory = pin ? linux.files.openDirectory(path, root) : -1;
    if (pin && directory < 0) return this.#absent(pid, unlisted);
    let subject: LinuxSubject | null = null;
    try {
      // This goes by the bare PID. The read that follows proves that it had not changed hands.
      const realUid = readRealUid?.(pid);
      const stat = pin ? readStat(linux, "stat", directory) : readStat(linux, `${path}/stat`, root);
      if (stat === null) return this.#absent(pid, unlisted);
      if (stat.exitSignal === -1 && this.#isThread(pid)) return null;
      subject = new LinuxSubject(linux, lookups, pid, directory, stat);
      // Threads that outlive the first may have changed their user since.
      if (!threadHasExited(stat)) subject.realUid = realUid;
      return subject;
    } finally {
      if (subject === null && pin) linux.files.close(directory);
    }
  }

  /** /proc answers for threads too. Their exit signal is -1, but so is a process's during exec. */
  #isThread(id: number): boolean {
    const status = this.#linux.files.optionalText(`${this.#linux.procRoot}/${id}/status`);
    return statusNumbers(status ?? "", "Tgid")?.[0] !== id;
  }

  #absent(pid: number, unlisted: boolean): null {
    const { files, procRoot } = this.#linux;
    if (vanished(this.#linux)) return null;
    const error = files.error({ pid, path: `${procRoot}/${pid}`, action: "inspecting it" });
    // Under hidepid, the refusal is the same for a thread and for a process that has just gone.
    const refused = error instanceof AccessDenied;
    if (refused && unlisted && !this.pids().includes(pid)) return null;
    if (refused && !files.info(`${procRoot}/${pid}`) && vanished(this.#linux)) return null;
    throw error;
  }
}
