// One process's directory in /proc. A descriptor of that directory stays with the process, not with
// its PID: once the process is reaped, everything opened through it fails.

import { type HostpulseError, NoSuchProcess, Unsupported, ZombieProcess } from "../../../errors.ts";
import { decode } from "../../../ffi/text.ts";
import type { Subject } from "../../interface/process.ts";
import type { Linux } from "../context.ts";
import type { Lookups } from "./lookups.ts";
import { parseStat, PF_EXITING, PF_KTHREAD, type Stat, threadHasExited } from "./stat.ts";

const DELETED = " (deleted)";

/** Null if the process is gone, or if the file could not be read: `files.errno` tells which. */
export function readStat({ files, abi }: Linux, path: string, directory?: number): Stat | null {
  // A task that is being released shows no threads and no parent. It is gone, unless it was the
  // first thread and another has just taken its place by exec.
  for (let tries = 0; tries < 2; tries++) {
    const bytes = files.readRecord(path, directory);
    if (bytes === null) return null;
    const stat = parseStat(bytes);
    if (stat === null && bytes.length > 0) throw new Unsupported(path, "in this kernel's format");
    if (stat !== null && stat.threads > 0) return stat;
  }
  files.errno = abi.errnos.ESRCH;
  return null;
}

/** Whether the last failure says that the process, or the file, is not there. */
export function vanished({ files, abi }: Linux): boolean {
  return files.errno === abi.errnos.ENOENT || files.errno === abi.errnos.ESRCH;
}

/** In ticks since boot; negative for a process that is older than its reader's time namespace. */
export function startStamp(linux: Linux, { startTicks }: Stat): number {
  // The kernel shows such a start as unsigned nanoseconds that have wrapped around.
  const wrap = Math.floor(2 ** 64 / 1e9 * linux.ticksPerSecond());
  return startTicks > wrap / 2 ? startTicks - wrap : startTicks;
}

export class LinuxSubject implements Subject {
  readonly stamp: number;
  readonly linux: Linux;
  readonly lookups: Lookups;
  readonly pid: number;
  /** The descriptor of /proc/PID, or -1 in a table whose fields all come from `stat`. */
  readonly directory: number;
  readonly stat: Stat;
  /** Where it came without reading `status`. */
  realUid: number | undefined;
  #kept: Map<string, unknown> | undefined;

  constructor(linux: Linux, lookups: Lookups, pid: number, directory: number, stat: Stat) {
    this.stamp = startStamp(linux, stat);
    this.linux = linux;
    this.lookups = lookups;
    this.pid = pid;
    this.directory = directory;
    this.stat = stat;
  }

  close(): void {
    if (this.directory >= 0) this.linux.files.close(this.directory);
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
    if (stat) return stat;
    throw vanished(this.linux) ? new NoSuchProcess(this.pid) : this.#error("stat");
  }

  /**
   * A thread that is alive, with the prefix of its files. The first thread may exit before the rest,
   * and takes the memory map, descriptors and directories out of /proc/PID when it does.
   */
  get liveThread(): { prefix: string; stat: Stat } {
    const first = { prefix: "", stat: this.stat };
    if (!threadHasExited(this.stat) || this.stat.threads <= 1) return first;
    return this.keep("thread", () => {
      for (const id of this.linux.files.listNumbers(...this.#locate("task")) ?? []) {
        const stat = id !== this.pid && readStat(this.linux, ...this.#locate(`task/${id}/stat`));
        if (stat && !threadHasExited(stat)) return { prefix: `task/${id}/`, stat };
      }
      return first;
    });
  }

  /** The bytes of a file that is one record, valid until the next read. */
  read(file: string, fact: string): Uint8Array {
    return this.linux.files.readRecord(...this.#locate(file)) ?? this.fail(file, fact);
  }

  /** The numbers in one of its directories: "task", "fd". */
  list(folder: string, fact: string): number[] {
    return this.linux.files.listNumbers(...this.#locate(folder)) ?? this.fail(folder, fact);
  }

  /** The path that a link such as "exe" or "fd/3" names, or had before it was deleted. Else null. */
  linkedPath(link: string): string | null {
    const { files } = this.linux;
    const bytes = files.readLink(...this.#locate(link));
    const path = bytes && decode(bytes);
    if (!path?.endsWith(DELETED)) return path;
    // A file may really have that name. Looking it up could hang on a dead mount, so that comes last.
    const held = files.info(...this.#locate(link));
    const named = held && held.number("links") > 0 && files.info(path);
    const same = held && named &&
      (["inode", "devMajor", "devMinor"] as const).every((key) =>
        held.bigint(key) === named.bigint(key)
      );
    return same ? path : path.slice(0, -DELETED.length);
  }

  /**
   * Throws for the read of `file` that has just failed. The kernel says ENOENT, ESRCH or EACCES
   * alike of a process that is gone or exiting, so this looks at the process before it believes that.
   */
  fail(file: string, fact: string): never {
    const error = this.#error(file, fact);
    if (this.linux.files.exhausted) throw error;
    const absent = vanished(this.linux);
    this.requireAlive(fact);
    throw absent ? new Unsupported(`The ${fact} of a process`, "by this kernel") : error;
  }

  /** Throws NoSuchProcess or ZombieProcess unless it is alive now; gives its `stat` as of now. */
  requireAlive(fact: string): Stat {
    const { prefix } = this.liveThread;
    const process = this.confirm();
    const stat = prefix ? readStat(this.linux, `${prefix}stat`, this.directory) : process;
    if (stat && !threadHasExited(stat) && !(stat.flags & PF_EXITING)) return stat;
    throw new ZombieProcess(this.pid, fact);
  }

  #locate(file: string): [path: string, directory?: number] {
    return this.directory >= 0 ? [file, this.directory] : [this.#fullPath(file)];
  }

  #fullPath(file: string): string {
    return `${this.linux.procRoot}/${this.pid}/${file}`;
  }

  #error(file: string, fact = "state"): HostpulseError {
    const action = `reading its ${fact}`;
    return this.linux.files.error({ pid: this.pid, path: this.#fullPath(file), action });
  }
}
