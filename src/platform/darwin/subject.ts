// One process, and the records that libproc gives of it to its own user and to root.

import { NoSuchProcess } from "../../errors.ts";
import { type Layout, Struct } from "../../ffi/struct.ts";
import { PidSubject } from "../bsd/subject.ts";
import { lastFailure } from "../posix/errno.ts";
import { CONSTANTS } from "./constants.ts";
import type { Darwin } from "./context.ts";
import { type FieldOf, STRUCTS } from "./layouts.ts";
import { pidInfo, reading, requireWhole, ZOMBIES_TOO } from "./libproc.ts";
import { type Lineage, readLineage } from "./lineage.ts";
import { findRecord, type ProcessRecord, stampOf } from "./records.ts";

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

  /** The kernel's 32-byte copy of the name. Null if it is refused, or so long that it may be cut. */
  longName(): string | null {
    const info = this.#bsdInfo(ZOMBIES_TOO);
    const isWhole = info !== null && info.raw("name").subarray(0, -1).includes(0);
    return isWhole ? info.text("name") : null;
  }

  /** Null if the kernel refuses the record, or if the PID has changed hands. */
  #bsdInfo(argument: bigint): Struct<FieldOf<"proc_bsdinfo">> | null {
    const info = new Struct(STRUCTS.proc_bsdinfo);
    const length = pidInfo(this.darwin, this.pid, CONSTANTS.PROC_PIDTBSDINFO, info.bytes, argument);
    return length === info.bytes.length && stampOf(info) === this.stamp ? info : null;
  }

  #record<Key extends string>(fact: string, flavor: number, layout: Layout<Key>): Struct<Key> {
    return this.fetch(fact, () => {
      const record = new Struct(layout);
      requireWhole(pidInfo(this.darwin, this.pid, flavor, record.bytes), layout, this.pid, fact);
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

  /** Not read through `fetch`, because a zombie keeps this record. */
  usage(): Struct<FieldOf<"rusage_info">> {
    if (this.#usage) return this.#usage;
    const usage = new Struct(STRUCTS.rusage_info);
    const { proc_pid_rusage } = this.darwin.libc().symbols;
    try {
      if (proc_pid_rusage(this.pid, CONSTANTS.RUSAGE_INFO_V2, usage.bytes) < 0) {
        throw lastFailure(this.darwin, "proc_pid_rusage").error(
          reading(this.pid, "resource usage"),
        );
      }
    } finally {
      // The reply, or the refusal, counts only if the PID has not changed hands.
      this.lookAgain();
    }
    return this.#usage = usage;
  }
}
