// The threads of a process, from libproc. Mach's task_threads would need a debugger's rights.

import { allocate } from "../../ffi/library.ts";
import { Struct } from "../../ffi/struct.ts";
import type { ThreadInfo } from "../../types/process.ts";
import { CONSTANTS, ERRNOS } from "./constants.ts";
import { STRUCTS } from "./layouts.ts";
import type { DarwinSubject } from "./subject.ts";

const FACT = "list of threads";
const ID_BYTES = 8;

/** The IDs that pthread_threadid_np(3) gives. PROC_PIDLISTTHREADS would give addresses instead. */
function threadIds(subject: DarwinSubject): BigUint64Array {
  for (let capacity = 64;; capacity *= 4) {
    const list = allocate(capacity * ID_BYTES);
    const size = subject.pidinfo(CONSTANTS.PROC_PIDLISTTHREADIDS, list);
    if (size <= 0) throw subject.failure("proc_pidinfo", FACT);
    // A list that does not fit is cut without an error.
    if (size < list.length) return new BigUint64Array(list.buffer, 0, size / ID_BYTES);
  }
}

export function threads(subject: DarwinSubject): ThreadInfo[] {
  const layout = STRUCTS.proc_threadinfo;
  return subject.fetch(FACT, () => {
    const info = new Struct(layout);
    return [...threadIds(subject)].flatMap((id): ThreadInfo[] => {
      const length = subject.pidinfo(CONSTANTS.PROC_PIDTHREADID64INFO, info.bytes, id);
      // The thread has ended since the listing.
      if (length <= 0 && subject.darwin.libc().errno() === ERRNOS.ESRCH) return [];
      subject.requireWhole("proc_pidinfo", FACT, layout, length);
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
