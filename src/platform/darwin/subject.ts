// One process, and the records that libproc gives of it to its own user and to root.

import { NoSuchProcess, Unsupported } from "../../errors.ts";
import { type Layout, Struct } from "../../ffi/struct.ts";
import { PidSubject } from "../bsd/subject.ts";
import { unknownRecord } from "../bsd/sysctl.ts";
import { errnoError } from "../posix/errno.ts";
import { CONSTANTS, ERRNOS } from "./constants.ts";
import type { Darwin } from "./context.ts";
import { type FieldOf, STRUCTS } from "./layouts.ts";
import { type Lineage, readLineage } from "./lineage.ts";
import { findRecord, type ProcessRecord, stampOf } from "./records.ts";

/** libproc's own errors. It also passes on those of stat, which each file system chooses. */
const OF_LIBPROC: readonly number[] = [ERRNOS.EPERM, ERRNOS.EACCES, ERRNOS.ESRCH, ERRNOS.EINVAL];

/** The argument of PROC_PIDTBSDINFO. */
const ZOMBIES_TOO = 1n;

/** What the subjects that were found together share. */
export interface Listing {
  userName(uid: number): string;
  /** The unique ID of one of the listed processes, as high as is known; null for a lone process. */
  newestUniqueId(): number | null;
}

export class DarwinSubject extends PidSubject<ProcessRecord> {
  readonly darwin: Darwin;
  readonly listing: Listing;
  #usage: Struct<FieldOf<"rusage_info">> | undefined;

  constructor(darwin: Darwin, record: ProcessRecord, listing: Listing) {
    super({ find: (pid) => findRecord(darwin, pid) }, record);
    this.darwin = darwin;
    this.listing = listing;
  }

  /** sysctl walks all processes to find one, so libproc, which looks it up, is asked first. */
  override lookAgain(): ProcessRecord {
    return this.#predatesListing() || this.#bsdInfo(0n) ? this.record : super.lookAgain();
  }

  /**
   * A PID's next owner would have a higher unique ID than every process in the listing. Unlike the
   * start time, libproc gives that ID for other users' processes too.
   */
  #predatesListing(): boolean {
    const newest = this.listing.newestUniqueId();
    if (newest === null) return false;
    const now = readLineage(this.darwin, this.pid, "living");
    return now !== null && now.uniqueId <= newest;
  }

  /** Open to any user, and kept by a zombie. Null if the process has gone. */
  lineage(): Lineage | null {
    const lineage = readLineage(this.darwin, this.pid, "zombies too");
    if (lineage === null || lineage.uniqueId <= (this.listing.newestUniqueId() ?? -1)) {
      return lineage;
    }
    try {
      this.lookAgain();
      return lineage;
    } catch (error) {
      if (error instanceof NoSuchProcess) return null;
      throw error;
    }
  }

  /** The kernel's longer copy of the name; null if that is refused, or may be cut too. */
  longName(): string | null {
    const info = this.#bsdInfo(ZOMBIES_TOO);
    const isWhole = info !== null && info.raw("name").subarray(0, -1).includes(0);
    return isWhole ? info.text("name") : null;
  }

  /** Null if it is refused, or another process's. */
  #bsdInfo(argument: bigint): Struct<FieldOf<"proc_bsdinfo">> | null {
    const info = new Struct(STRUCTS.proc_bsdinfo);
    const length = this.pidinfo(CONSTANTS.PROC_PIDTBSDINFO, info.bytes, argument);
    return length === info.bytes.length && stampOf(info) === this.stamp ? info : null;
  }

  /** One call of proc_pidinfo. Gives the length of the reply, or 0 for a failure. */
  pidinfo(flavor: number, reply: Uint8Array, argument = 0n): number {
    return this.darwin.libc().symbols.proc_pidinfo(this.pid, flavor, argument, reply, reply.length);
  }

  /** The error for a call about this process, which by default has just failed. */
  failure(call: string, fact: string, errno: number = this.darwin.libc().errno()): Error {
    const action = `reading its ${fact}`;
    return errnoError(this.darwin.abi, errno, call, { pid: this.pid, action });
  }

  /** Checks what a libproc call has just returned for a record. */
  requireWhole(call: string, fact: string, layout: Layout, length: number): void {
    if (length === layout.size) return;
    if (length > 0) throw unknownRecord(layout.cType, length);
    const errno = this.darwin.libc().errno();
    // So the kernel refuses a buffer that is shorter than its own record.
    if (errno === ERRNOS.ENOMEM) {
      throw new Unsupported(layout.cType, "on this kernel, which has a longer one");
    }
    const cause = this.failure(call, fact, errno);
    if (OF_LIBPROC.includes(errno)) throw cause;
    // A table must outlast an ejected disk or a lost server.
    const reason = "while its file system is out of reach";
    throw new Unsupported(`Reading the ${fact}`, reason, { cause });
  }

  #record<Key extends string>(fact: string, flavor: number, layout: Layout<Key>): Struct<Key> {
    return this.fetch(fact, () => {
      const record = new Struct(layout);
      this.requireWhole("proc_pidinfo", fact, layout, this.pidinfo(flavor, record.bytes));
      return record;
    });
  }

  task(): Struct<FieldOf<"proc_taskinfo">> {
    return this.#record("task record", CONSTANTS.PROC_PIDTASKINFO, STRUCTS.proc_taskinfo);
  }

  directories(): Struct<FieldOf<"proc_vnodepathinfo">> {
    const flavor = CONSTANTS.PROC_PIDVNODEPATHINFO;
    return this.#record("directory record", flavor, STRUCTS.proc_vnodepathinfo);
  }

  /** The one record that a zombie keeps. */
  usage(): Struct<FieldOf<"rusage_info">> {
    if (this.#usage) return this.#usage;
    const usage = new Struct(STRUCTS.rusage_info);
    const { proc_pid_rusage } = this.darwin.libc().symbols;
    try {
      if (proc_pid_rusage(this.pid, CONSTANTS.RUSAGE_INFO_V2, usage.bytes) < 0) {
        throw this.failure("proc_pid_rusage", "resource usage");
      }
    } finally {
      this.lookAgain();
    }
    return this.#usage = usage;
  }
}
