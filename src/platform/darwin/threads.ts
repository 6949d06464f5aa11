// The threads of a process, from libproc. Mach's task_threads would need a debugger's rights.

import { allocate } from "../../ffi/library.ts";
import { Struct } from "../../ffi/struct.ts";
import type { ThreadInfo } from "../../types/process.ts";
import { failed } from "../posix/errno.ts";
import { CONSTANTS } from "./constants.ts";
import { STRUCTS } from "./layouts.ts";
import { pidInfo, reading, requireWhole } from "./libproc.ts";
import type { DarwinSubject } from "./subject.ts";

const FACT = "list of threads";
const ID_BYTES = 8;

/** The IDs that pthread_threadid_np(3) gives. PROC_PIDLISTTHREADS would give addresses instead. */
function threadIds({ darwin, pid }: DarwinSubject): BigUint64Array {
  for (let capacity = 64;; capacity *= 4) {
    const list = allocate(capacity * ID_BYTES);
    const size = pidInfo(darwin, pid, CONSTANTS.PROC_PIDLISTTHREADIDS, list);
    if (failed(size)) throw size.error(reading(pid, FACT));
    // A list that does not fit is cut without an error.
    if (size < list.length) return new BigUint64Array(list.buffer, 0, size / ID_BYTES);
  }
}

export function threads(subject: DarwinSubject): ThreadInfo[] {
  const { darwin, pid } = subject;
  const layout = STRUCTS.proc_threadinfo;
  return subject.fetch(FACT, () => {
    const info = new Struct(layout);
    return [...threadIds(subject)].flatMap((id): ThreadInfo[] => {
      const result = pidInfo(darwin, pid, CONSTANTS.PROC_PIDTHREADID64INFO, info.bytes, id);
      // The thread has ended since the listing.
      if (failed(result) && result.code === "ESRCH") return [];
      requireWhole(result, layout, pid, FACT);
      // A thread's times are nanoseconds, though its process's are Mach ticks (bsd_kern.c).
      return [{
        id: Number(id),
        name: info.text("name") || null,
        user: info.number("user") / 1e9,
        system: info.number("system") / 1e9,
      }];
    });
  }).map((thread) => ({ ...thread }));
}
