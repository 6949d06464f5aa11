// libproc's calls give the length of their reply, and 0 for a failure. Here a failure has its errno.

import { Unsupported } from "../../errors.ts";
import type { Layout } from "../../ffi/struct.ts";
import { unknownRecord } from "../bsd/sysctl.ts";
import { type Attempt, failed, type Failure, lastFailure } from "../posix/errno.ts";
import type { Darwin } from "./context.ts";

/** libproc's own errors. It also passes on those of stat, which each file system chooses. */
const OWN_ERRORS = ["EPERM", "EACCES", "ESRCH", "EINVAL"];

/** The argument with which the flavors that can describe a zombie look for one too. */
export const ZOMBIES_TOO = 1n;

export function pidInfo(
  darwin: Darwin,
  pid: number,
  flavor: number,
  reply: Uint8Array,
  argument = 0n,
): number | Failure {
  const length = darwin.libc().symbols.proc_pidinfo(pid, flavor, argument, reply, reply.length);
  return length > 0 ? length : lastFailure(darwin, "proc_pidinfo");
}

export function pidFdInfo(
  darwin: Darwin,
  pid: number,
  fd: number,
  flavor: number,
  reply: Uint8Array,
): number | Failure {
  const length = darwin.libc().symbols.proc_pidfdinfo(pid, fd, flavor, reply, reply.length);
  return length > 0 ? length : lastFailure(darwin, "proc_pidfdinfo");
}

/** Describes a call for its error. `fact` names what was to be read, such as "list of threads". */
export function reading(pid: number, fact: string): Attempt {
  return { pid, action: `reading its ${fact}` };
}

/** Throws unless a call's result is one whole record. */
export function requireWhole(
  result: number | Failure,
  layout: Layout,
  pid: number,
  fact: string,
): void {
  if (result === layout.size) return;
  if (!failed(result)) throw unknownRecord(layout.cType, result);
  // ENOMEM is how the kernel refuses a buffer that is shorter than its own record (proc_info.c).
  if (result.code === "ENOMEM") {
    throw new Unsupported(layout.cType, "on this kernel, which has a longer one");
  }
  const cause = result.error(reading(pid, fact));
  if (OWN_ERRORS.includes(result.code)) throw cause;
  // As Unsupported, an ejected disk or a lost server costs a table one field, not all its rows.
  const reason = "while its file system is out of reach";
  throw new Unsupported(`Reading the ${fact}`, reason, { cause });
}
