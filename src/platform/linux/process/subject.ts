// One process's directory in /proc. A descriptor of that directory stays with the process, not with
// its PID: once the process is reaped, everything opened through it fails (pidfd_send_signal(2)).

import { type HostpulseError, NoSuchProcess, Unsupported, ZombieProcess } from "../../../errors.ts";
import { decode } from "../../../ffi/text.ts";
import type { Subject } from "../../interface/process.ts";
import { failed, type Failure, orNull } from "../../posix/errno.ts";
import type { Linux } from "../context.ts";
import type { Lookups } from "./lookups.ts";
import { PF_EXITING, PF_KTHREAD, type Stat, threadHasExited } from "./stat.ts";
import { readStat, startStamp } from "./stat_file.ts";

/** What has been read of a process by the time that its subject is made. */
export interface Sighting {
  pid: number;
  stat: Stat;
  /** The descriptor of /proc/PID through which `stat` was read, if any. The subject closes it. */
  directory?: number;
  /** The real UID, if a table got it from a pidfd. `username` then need not read `status`. */
  realUid?: number;
  /** The resident pages, if a table settles for the count in `stat`. That spares `statm`. */
  residentPages?: number;
}

export class LinuxSubject implements Subject {
  readonly stamp: number;
  readonly linux: Linux;
  readonly lookups: Lookups;
  readonly pid: number;
  readonly stat: Stat;
  readonly realUid: number | undefined;
  readonly residentPages: number | undefined;
  #directory: number | undefined;
  #kept: Map<string, unknown> | undefined;

  constructor(linux: Linux, lookups: Lookups, sighting: Sighting) {
    this.stamp = startStamp(linux, sighting.stat);
    this.linux = linux;
    this.lookups = lookups;
    this.pid = sighting.pid;
    this.stat = sighting.stat;
    this.realUid = sighting.realUid;
    this.residentPages = sighting.residentPages;
    this.#directory = sighting.directory;
  }

  /** The descriptor of /proc/PID, opened on first use. Throws NoSuchProcess if that is too late. */
  get directory(): number {
    return this.#directory ??= this.#openDirectory();
  }

  close(): void {
    if (this.#directory !== undefined) this.linux.files.close(this.#directory);
    this.#directory = undefined;
  }

  get isKernelThread(): boolean {
    return (this.stat.flags & PF_KTHREAD) !== 0;
  }

  /** Reads a record once for the life of the subject. */
  keep<T>(key: string, read: () => T): T {
    this.#kept ??= new Map();
    if (!this.#kept.has(key)) this.#kept.set(key, read());
    return this.#kept.get(key) as T;
  }

  /** Its `stat` as of now. Throws NoSuchProcess if it has been reaped, and so has lost its PID. */
  confirm(): Stat {
    const stat = readStat(this.linux, "stat", this.directory);
    if (failed(stat)) throw this.#goneOr(stat);
    return stat;
  }

  /**
   * A thread that is alive, with the prefix of its files. The first thread may exit before the rest,
   * and takes the memory map, descriptors and directories out of /proc/PID when it does.
   */
  get liveThread(): { prefix: string; stat: Stat } {
    const first = { prefix: "", stat: this.stat };
    if (!threadHasExited(this.stat) || this.stat.threads <= 1) return first;
    return this.keep("thread", () => {
      const { linux, pid, directory } = this;
      for (const id of orNull(linux.files.listNumbers("task", directory), { pid }) ?? []) {
        const stat = id !== pid && orNull(readStat(linux, `task/${id}/stat`, directory), { pid });
        if (stat && !threadHasExited(stat)) return { prefix: `task/${id}/`, stat };
      }
      return first;
    });
  }

  /** The bytes of a file that is one record, valid until the next read. `fact` is for errors. */
  read(file: string, fact: string): Uint8Array {
    const bytes = this.linux.files.readRecord(file, this.directory);
    return failed(bytes) ? this.fail(bytes, file, fact) : bytes;
  }

  /** Like `read`, as text. */
  text(file: string, fact: string): string {
    return decode(this.read(file, fact));
  }

  /** The numbers in one of its directories: "task", "fd". */
  list(folder: string, fact: string): number[] {
    const numbers = this.linux.files.listNumbers(folder, this.directory);
    return failed(numbers) ? this.fail(numbers, folder, fact) : numbers;
  }

  /**
   * Throws the error for a failed read of `file`. The kernel says ENOENT, ESRCH or EACCES alike of
   * a process that is gone or exiting, so this first checks that the process is alive.
   */
  fail(failure: Failure, file: string, fact: string): never {
    if (!failure.isExhaustion) this.requireAlive(fact);
    if (!failure.isAbsent) throw this.#error(failure, file, fact);
    throw new Unsupported(`The ${fact} of a process`, `here: ${this.#path(file)} does not exist`);
  }

  /** Throws NoSuchProcess or ZombieProcess unless it is alive now; gives its `stat` as of now. */
  requireAlive(fact: string): Stat {
    const { linux, pid, liveThread: { prefix } } = this;
    const process = this.confirm();
    const stat = prefix
      ? orNull(readStat(linux, `${prefix}stat`, this.directory), { pid })
      : process;
    if (stat && !threadHasExited(stat) && !(stat.flags & PF_EXITING)) return stat;
    throw new ZombieProcess(pid, fact);
  }

  #openDirectory(): number {
    const { files, procRoot } = this.linux;
    const directory = files.openDirectory(`${procRoot}/${this.pid}`);
    if (failed(directory)) throw this.#goneOr(directory);
    const stat = readStat(this.linux, "stat", directory);
    if (!failed(stat) && stat.startTicks === this.stat.startTicks) return directory;
    files.close(directory);
    throw failed(stat) ? this.#goneOr(stat) : new NoSuchProcess(this.pid);
  }

  #path(file: string): string {
    return `${this.linux.procRoot}/${this.pid}/${file}`;
  }

  /** Every process has a `stat`, so its absence means that the process is gone. */
  #goneOr(failure: Failure): HostpulseError {
    return failure.isAbsent ? new NoSuchProcess(this.pid) : this.#error(failure, "stat", "state");
  }

  #error(failure: Failure, file: string, fact: string): HostpulseError {
    return failure.error({ pid: this.pid, path: this.#path(file), action: `reading its ${fact}` });
  }
}
