// Listing /proc only when it can have gained a process.

import type { Linux } from "../context.ts";
import type { ProcDirectory } from "../process/directory.ts";

/** Listing fewer processes than this costs less than the kernel takes to write /proc/stat. */
const FEWEST_WORTH_KEEPING = 200;

export class PidListing {
  readonly #linux: Linux;
  readonly #proc: ProcDirectory;
  #pids: readonly number[] = [];
  /** The kernel's count of forks just before `#pids` was listed; null if that may not be reused. */
  #forks: number | null = null;
  #hidesProcesses: boolean | undefined;

  constructor(linux: Linux, proc: ProcDirectory) {
    this.#linux = linux;
    this.#proc = proc;
  }

  /** Ascending. Some may have gone, and the caller should call `expire` if it finds one that has. */
  pids(): readonly number[] {
    const forks = this.#pids.length < FEWEST_WORTH_KEEPING ? null : this.#countForks();
    if (forks === null || forks !== this.#forks) {
      this.#pids = this.#proc.pids().sort((a, b) => a - b);
      this.#forks = forks;
    }
    return this.#pids;
  }

  expire(): void {
    this.#forks = null;
  }

  /** Of all namespaces since boot (proc_stat(5)). Null where that does not cover every newcomer. */
  #countForks(): number | null {
    const { files, procRoot } = this.#linux;
    // Under hidepid a process also appears when it changes its user.
    this.#hidesProcesses ??= files.optionalText(`${procRoot}/self/mounts`)?.includes("hidepid=");
    if (this.#hidesProcesses !== false) return null;
    const count = /^processes ([1-9]\d*)$/m.exec(files.optionalText(`${procRoot}/stat`) ?? "");
    return count && Number(count[1]);
  }
}
