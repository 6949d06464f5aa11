// Reading /proc/PID/task/TID/children, which may skip a child while others exit (proc(5)).

import { decode } from "../../../ffi/text.ts";
import type { Identity } from "../../interface/process.ts";
import { failed } from "../../posix/errno.ts";
import { PF_EXITING, processHasExited, threadHasExited } from "./stat.ts";
import { isThread, readStat, startStamp } from "./stat_file.ts";
import type { LinuxSubject } from "./subject.ts";

const ATTEMPTS = 4;

/** Where a thread sleeps while its vfork child has not yet called exec. */
const VFORK_WAITS = ["kernel_clone", "_do_fork", "do_fork", "wait_for_vfork_done"];

/** Null if the kernel lacks the file, or if a thread has gone: listing threads then skips others. */
function listChildren(parent: LinuxSubject): number[] | null {
  const { files } = parent.linux;
  const children = new Set<number>();
  const threads = parent.list("task", "threads");
  // A thread that exits leaves its children to the first, which is therefore read last.
  for (const thread of threads.reverse()) {
    const file = `task/${thread}/children`;
    const bytes = files.read(file, parent.directory);
    if (failed(bytes)) return bytes.isExhaustion ? parent.fail(bytes, file, "children") : null;
    for (const pid of decode(bytes).match(/\d+/g) ?? []) children.add(Number(pid));
  }
  if (threads.length === 1) return [...children];
  return parent.confirm().flags & PF_EXITING ? null : [...children];
}

/**
 * The file skips entries only when one that it has already shown leaves the list. So the list is
 * whole if all that it shows are still children afterwards; otherwise this gives null.
 */
function identifyAll(parent: LinuxSubject, pids: number[]): Identity[] | null {
  const { linux } = parent;
  const children: Identity[] = [];
  for (const pid of pids) {
    const path = `${linux.procRoot}/${pid}/stat`;
    const stat = readStat(linux, path);
    if (failed(stat)) {
      if (stat.isExhaustion) throw stat.error({ pid, path });
      if (stat.isAbsent) return null;
      continue;
    }
    // gVisor also lists the threads of each child.
    if (isThread(linux, pid, stat)) continue;
    if (stat.ppid !== parent.pid) return null;
    children.push({ pid, stamp: startStamp(linux, stat) });
  }
  return children;
}

export function children(parent: LinuxSubject): Identity[] | null {
  // A zombie has handed its children on, and gVisor does not list its threads.
  if (processHasExited(parent.stat)) return [];
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const pids = listChildren(parent);
    const found = pids && identifyAll(parent, pids);
    if (found) return found;
  }
  return null;
}

/** Whether no thread can be in the middle of a fork. */
export function isAtRest(subject: LinuxSubject): boolean {
  const { linux, directory } = subject;
  return subject.list("task", "threads").every((thread) => {
    const stat = readStat(linux, `task/${thread}/stat`, directory);
    if (failed(stat)) return stat.isAbsent;
    if (threadHasExited(stat) || ["stopped", "tracing-stop"].includes(stat.status)) return true;
    // A parent in vfork cannot stop until its child, which we stop too, has called exec.
    const place = stat.status === "disk-sleep" &&
      linux.files.optionalText(`task/${thread}/wchan`, directory);
    return !!place && VFORK_WAITS.includes(place);
  });
}
