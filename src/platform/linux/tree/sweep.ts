// Asking one cheap question of every process.

import type { Identity } from "../../interface/process.ts";
import { failed } from "../../posix/errno.ts";
import type { Linux } from "../context.ts";
import type { ProcDirectory } from "../process/directory.ts";
import { readStat, startStamp } from "../process/stat_file.ts";

/** Only new PIDs are probed after the first listing, so nearly every sweep needs one or two. */
const LISTINGS = 32;

/** Says by one system call whether the process matches; null if it has gone. */
export type Probe = (pid: number) => boolean | null;

/**
 * The processes that `probe` picks. One that exits between the listing and its turn may have left
 * a child that the listing lacks, so the newest come first, and after an exit /proc is listed again.
 */
export function sweep(linux: Linux, proc: ProcDirectory, probe: Probe): Identity[] {
  const found: Identity[] = [];

  /** False if the process has gone. */
  function visit(pid: number): boolean {
    const matches = probe(pid);
    if (!matches) return matches !== null;
    const path = `${linux.procRoot}/${pid}/stat`;
    const stat = readStat(linux, path);
    if (failed(stat) && stat.isExhaustion) throw stat.error({ pid, path });
    if (failed(stat)) return !stat.isAbsent;
    // The PID may have changed hands after the first answer. This one is the new owner's or later.
    if (!probe(pid)) return false;
    found.push({ pid, stamp: startStamp(linux, stat) });
    return true;
  }

  let visited: number[] = [];
  for (let listing = 0, isWhole = false; !isWhole && listing < LISTINGS; listing++) {
    const known = new Set(visited);
    visited = proc.pids();
    isWhole = true;
    for (let index = visited.length - 1; index >= 0; index--) {
      if (!known.has(visited[index]) && !visit(visited[index])) isWhole = false;
    }
  }
  return found.reverse();
}
