// Reading /proc/PID/stat, and telling from it which task it belongs to.

import { failed, Failure } from "../../posix/errno.ts";
import type { Linux } from "../context.ts";
import { isReleased, parseStat, type Stat } from "./stat.ts";
import { statusNumbers } from "./status.ts";

/** The failure is ESRCH for a task that is being released, and EIO for a line that is garbled. */
export function readStat({ files, abi }: Linux, path: string, directory?: number): Stat | Failure {
  // When a thread calls exec, the first thread is released and the caller takes over its PID. So a
  // task that looks released is read once more.
  for (let tries = 0; tries < 2; tries++) {
    const bytes = files.readRecord(path, directory);
    if (failed(bytes)) return bytes;
    const stat = parseStat(bytes);
    if (stat === null && bytes.length > 0) return new Failure(abi, abi.errnos.EIO, "parse");
    if (stat !== null && !isReleased(stat)) return stat;
  }
  return new Failure(abi, abi.errnos.ESRCH, "read");
}

/** In ticks since boot; negative for a process that is older than its reader's time namespace. */
export function startStamp(linux: Linux, { startTicks }: Stat): number {
  // The kernel shows such a start as unsigned nanoseconds that have wrapped around.
  const wrap = Math.floor(2 ** 64 / 1e9 * linux.ticksPerSecond());
  return startTicks > wrap / 2 ? startTicks - wrap : startTicks;
}

/**
 * Whether this ID is a thread's and not a process's: /proc does not list threads, but answers for
 * them. Only a process has SIGCHLD as its exit signal. A thread has -1 on Linux and 0 under gVisor,
 * but a process can have either too, so Tgid decides.
 */
export function isThread({ abi, files, procRoot }: Linux, id: number, stat: Stat): boolean {
  if (stat.exitSignal === abi.signals.SIGCHLD) return false;
  const [tgid] = statusNumbers(files.optionalText(`${procRoot}/${id}/status`) ?? "", "Tgid") ?? [];
  if (tgid !== undefined) return tgid !== id;
  const listed = files.optionalList(procRoot);
  return listed !== null && !listed.includes(String(id));
}
