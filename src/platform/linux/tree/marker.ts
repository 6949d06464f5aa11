// Following a tree by a mark that every descendant inherits.

import { Struct } from "../../../ffi/struct.ts";
import type { ExactLimits } from "../../interface/limits.ts";
import type { Identity } from "../../interface/process.ts";
import type { Tracker } from "../../interface/tree.ts";
import { failed } from "../../posix/errno.ts";
import { decodeLimits, encodeLimits } from "../../posix/resource.ts";
import type { Linux } from "../context.ts";
import type { ProcDirectory } from "../process/directory.ts";
import type { Stat } from "../process/stat.ts";
import { readStat } from "../process/stat_file.ts";
import type { LinuxSubject } from "../process/subject.ts";
import { forkCounts } from "./forks.ts";
import { hasMark, newMark, withMark } from "./mark_limits.ts";
import { sweep } from "./sweep.ts";

/** The PID by which prlimit(2) means the caller. */
const SELF = 0;
/** A fork that began before the mark was set is taken to be over after this long. */
const LONGEST_FORK_MS = 1000;

function readLocks(linux: Linux, pid: number): ExactLimits | null {
  const limits = new Struct(linux.abi.structs.rlimit);
  const { prlimit } = linux.libc().symbols;
  const result = prlimit(pid, linux.abi.limitIds.RLIMIT_LOCKS, null, limits.bytes);
  return result < 0 ? null : decodeLimits(linux.abi, limits);
}

function writeLocks(linux: Linux, pid: number, limits: ExactLimits): boolean {
  const { bytes } = encodeLimits(linux.abi, limits);
  return linux.libc().symbols.prlimit(pid, linux.abi.limitIds.RLIMIT_LOCKS, bytes, null) === 0;
}

/** Whether a child of the caller has room for a mark, and the kernel lets the limit be set. */
export function canMarkChildren(linux: Linux): boolean {
  const own = readLocks(linux, SELF);
  return own !== null && withMark(own, newMark()) !== null && writeLocks(linux, SELF, own);
}

/** A thread that sleeps interruptibly or is stopped is not inside the kernel's copy_process(). */
function mayBeInFork({ status }: Stat): boolean {
  return status === "running" || status === "disk-sleep";
}

export class Marker implements Tracker<LinuxSubject, Identity> {
  readonly findsEveryChild = true;
  readonly #linux: Linux;
  readonly #proc: ProcDirectory;
  readonly #mark = newMark();
  /** When the mark was put on each PID that did not inherit it. */
  readonly #markedAt = new Map<number, number>();
  /** The start of the oldest marked process. An older one has the same mark by chance only. */
  #earliestStamp = Infinity;
  /** As they were before the first mark was set. */
  #forkCounts: string | null | undefined;

  constructor(linux: Linux, proc: ProcDirectory) {
    this.#linux = linux;
    this.#proc = proc;
  }

  follow({ pid, stamp }: LinuxSubject): boolean {
    const limits = readLocks(this.#linux, pid);
    if (limits === null) return false;
    if (hasMark(limits, this.#mark)) return true;
    const marked = withMark(limits, this.#mark);
    if (this.#forkCounts === undefined) this.#forkCounts = forkCounts(this.#linux);
    if (marked === null || !writeLocks(this.#linux, pid, marked)) return false;
    this.#markedAt.set(pid, performance.now());
    this.#earliestStamp = Math.min(this.#earliestStamp, stamp);
    return true;
  }

  find(isKnown?: (pid: number) => boolean): Identity[] {
    if (this.#earliestStamp === Infinity) return [];
    // Without a fork, only the followed processes have the mark, and this caller knows those.
    if (isKnown && this.#forkCounts && this.#forkCounts === forkCounts(this.#linux)) return [];
    const { abi } = this.#linux;
    const libc = this.#linux.libc();
    const limits = new Struct(abi.structs.rlimit);
    const upperHalfOfHard = abi.structs.rlimit.fields.hard.offset + 4;
    const marked = sweep(this.#linux, this.#proc, (pid) => {
      if (isKnown?.(pid)) return false;
      if (libc.symbols.prlimit(pid, abi.limitIds.RLIMIT_LOCKS, null, limits.bytes) < 0) {
        return libc.errno() === abi.errnos.ESRCH ? null : false;
      }
      // Nearly every process is unlimited, which shows without the cost of a bigint.
      if (limits.view.getInt32(upperHalfOfHard, true) === -1) return false;
      return hasMark(decodeLimits(abi, limits), this.#mark);
    });
    return marked.filter(({ stamp }) => (stamp ?? Infinity) >= this.#earliestStamp);
  }

  /** fork(2) copies the limits early, and shows the child only when it has copied the memory map. */
  mayBeForking(subject: LinuxSubject): boolean {
    const markedAt = this.#markedAt.get(subject.pid) ?? -Infinity;
    if (performance.now() - markedAt > LONGEST_FORK_MS) return false;
    if (subject.stat.threads <= 1) return mayBeInFork(subject.stat);
    return subject.list("task", "threads").some((thread) => {
      const stat = readStat(this.#linux, `task/${thread}/stat`, subject.directory);
      return !failed(stat) && mayBeInFork(stat);
    });
  }

  close(): void {
    this.#markedAt.clear();
  }
}
