import { allocate } from "../../../ffi/library.ts";
import { lastError } from "../../posix/errno.ts";
import type { Linux } from "../context.ts";

/** Room for 1,024 CPUs, as in C's cpu_set_t. */
const FIRST_MASK_SIZE = 128;
const LAST_MASK_SIZE = 1 << 20;

function cpusIn(mask: Uint8Array): number[] {
  const cpus: number[] = [];
  for (let at = 0; at < mask.length; at++) {
    for (let bits = mask[at], cpu = at * 8; bits !== 0; bits >>= 1, cpu++) {
      if (bits & 1) cpus.push(cpu);
    }
  }
  return cpus;
}

/** The CPUs that a process or thread may run on, ascending. 0 is the calling thread. */
export function affinityOf(linux: Linux, pid: number): number[] {
  const libc = linux.libc();
  for (let size = FIRST_MASK_SIZE;; size *= 2) {
    const mask = allocate(size);
    if (libc.symbols.sched_getaffinity(pid, BigInt(size), mask) === 0) return cpusIn(mask);
    // EINVAL says that the kernel's own mask is larger (sched_getaffinity(2)).
    if (libc.errno() !== linux.abi.errnos.EINVAL || size === LAST_MASK_SIZE) {
      throw lastError(linux, "sched_getaffinity", pid === 0 ? {} : { pid });
    }
  }
}
