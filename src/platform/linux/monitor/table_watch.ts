// A scan of all processes that skips those whose row cannot have changed.
//
// Most of a row changes only when the process runs. Its CPU clock cannot tell that: the kernel books
// another process's time at the next tick (thread_group_cputime in kernel/sched/cputime.c), so one
// that has just woken and changed its title still shows the old time. A thread's `schedstat` also
// counts its arrivals on a CPU, at once (sched_info_arrive in kernel/sched/stats.h). If that text has
// stayed the same for longer than a tick, the thread was off the CPU and has not been on one since.
//
// What others can change is watched separately; see evidence.ts. All evidence is read before the row,
// so a change that falls between the two shows up in the next scan.

import { HostpulseError } from "../../../errors.ts";
import { decode } from "../../../ffi/text.ts";
import type { ProcessField } from "../../../types/process.ts";
import type { TableVisitor, TableWatch } from "../../interface/monitor.ts";
import { failed } from "../../posix/errno.ts";
import type { Linux } from "../context.ts";
import type { ProcDirectory } from "../process/directory.ts";
import { factCalls } from "../process/facts.ts";
import type { Lookups } from "../process/lookups.ts";
import { PF_EXITING, threadHasExited } from "../process/stat.ts";
import type { LinuxSubject } from "../process/subject.ts";
import type { Evidence } from "./evidence.ts";
import { type KeptFile, KeptFiles } from "./kept_files.ts";
import { PidListing } from "./pid_listing.ts";

/** With more threads than this, looking at each costs as much as reading the row. */
const MOST_THREADS = 12;

export interface WatchPlan {
  fields: readonly ProcessField[];
  evidence: ReadonlySet<Evidence>;
  /** In seconds. */
  clockLag: number;
}

/** What is known of the process that has a PID. */
class Watched {
  readonly pid: number;
  /** Each thread's `schedstat`, and `stat` or `statm` if the fields need it. */
  files: KeptFile[] = [];
  /** How many threads those files cover. */
  threadsCovered = 0;
  /** Where the links that are watched point. */
  links = "";
  /** `performance.now()` when the files were last found changed. */
  changedAt = 0;
  /** Whether its row was read after that, and the evidence covers all of the row. */
  hasRow = false;
  /** The number of the last scan that listed it. */
  listedIn = 0;
  /** The last scan that found it to be the same process as before, and not exiting. */
  livedThrough = 0;

  // The rest is as of the last visit.
  stamp: number | undefined;
  threads = 1;
  ppid = 0;
  isExiting = false;
  hasLongName = false;
  uid = 0;
  username = "";
  tty = 0;
  terminal: string | null = null;
  bootInstant = 0;

  constructor(pid: number) {
    this.pid = pid;
  }
}

export class LinuxTableWatch implements TableWatch<LinuxSubject> {
  readonly #linux: Linux;
  readonly #proc: ProcDirectory;
  readonly #fields: readonly ProcessField[];
  readonly #needs: { readonly [E in Evidence]?: true };
  readonly #clockLagMs: number;
  readonly #kept: KeptFiles;
  readonly #listing: PidListing;
  readonly #watched = new Map<number, Watched>();
  #scanNumber = 0;
  #effectiveUid: number | undefined;

  constructor(linux: Linux, proc: ProcDirectory, { fields, evidence, clockLag }: WatchPlan) {
    this.#linux = linux;
    this.#proc = proc;
    this.#fields = fields;
    this.#needs = Object.fromEntries([...evidence].map((kind) => [kind, true]));
    this.#clockLagMs = clockLag * 1000;
    this.#kept = new KeptFiles(linux);
    this.#listing = new PidListing(linux, proc);
  }

  reset(): void {
    for (const { files } of this.#watched.values()) this.#kept.close(files);
    this.#watched.clear();
    this.#listing.expire();
  }

  scan(visitor: TableVisitor<LinuxSubject>): void {
    // A caller that has given up root may no longer see what its open files still show.
    const effectiveUid = this.#linux.libc().symbols.geteuid();
    if (!this.#kept.checkLimit() || effectiveUid !== this.#effectiveUid) this.reset();
    this.#effectiveUid = effectiveUid;

    const scanNumber = ++this.#scanNumber;
    const settledBefore = performance.now() - this.#clockLagMs;
    const lookups = this.#proc.lookups();
    const pids = this.#listing.pids();
    const quiet: Watched[] = [];
    const changed: number[] = [];
    for (const pid of pids) {
      let process = this.#watched.get(pid);
      if (process === undefined) this.#watched.set(pid, process = new Watched(pid));
      process.listedIn = scanNumber;
      this.#review(process);
      if (process.hasRow && process.changedAt < settledBefore && this.#holds(process, lookups)) {
        if (!process.isExiting) process.livedThrough = scanNumber;
        quiet.push(process);
      } else changed.push(pid);
    }
    if (this.#watched.size > pids.length) this.#forgetUnlisted();
    this.#read(changed, visitor);

    // Only now is it known which parents have exited.
    const orphans: number[] = [];
    for (const process of quiet) {
      if (this.#needs.parent && this.#mayBeOrphan(process)) orphans.push(process.pid);
      else visitor.unchanged(process.pid);
    }
    this.#read(orphans, visitor);
  }

  /** A parent outside the caller's PID namespace shows as 0, and so does whichever takes over. */
  #mayBeOrphan({ ppid, stamp }: Watched): boolean {
    if (ppid === 0) return false;
    const parent = this.#watched.get(ppid);
    // A younger process can only have taken over the parent's PID.
    return parent?.livedThrough !== this.#scanNumber || parent.stamp! > stamp!;
  }

  #forgetUnlisted(): void {
    for (const [pid, { listedIn, files }] of this.#watched) {
      if (listedIn === this.#scanNumber) continue;
      this.#kept.close(files);
      this.#watched.delete(pid);
    }
  }

  /** Reads the process's evidence, and withdraws its row if any of that has changed. */
  #review(process: Watched): void {
    let isOpen = process.threadsCovered === process.threads;
    let isSame = isOpen;
    for (let index = 0; isOpen && index < process.files.length; index++) {
      const comparison = this.#kept.compare(process.files[index]);
      if (comparison !== "same") isSame = false;
      if (comparison === "gone") isOpen = false;
      // The PID has changed hands, even if the new owner started in the same tick.
      if (comparison === "gone" && index === 0) process.stamp = undefined;
    }
    if (!isOpen) this.#openFiles(process);
    if (!isSame) {
      process.changedAt = performance.now();
      process.hasRow = false;
    }
    const links = process.threadsCovered > 0 ? this.#readLinks(process) : "";
    if (links !== process.links) process.hasRow = false;
    process.links = links;
  }

  #openFiles(process: Watched): void {
    this.#kept.close(process.files);
    process.files = [];
    process.threadsCovered = 0;
    // Opening one or two small files each time still costs less than the row does.
    const isWorthReopening = process.threads === 1 && !this.#needs.stat;
    if (process.threads > MOST_THREADS || (this.#kept.isFull && !isWorthReopening)) return;

    const folder = `${this.#linux.procRoot}/${process.pid}`;
    let paths = [`${folder}/schedstat`];
    if (process.threads > 1) {
      const threads = this.#linux.files.listNumbers(`${folder}/task`);
      if (failed(threads) || threads.length > MOST_THREADS) return;
      paths = threads.map((id) => `${folder}/task/${id}/schedstat`);
    }
    const threadCount = paths.length;
    if (this.#needs.stat) paths.push(`${folder}/stat`);
    if (this.#needs.statm) paths.push(`${folder}/statm`);
    if (!this.#kept.isFull) process.files = this.#kept.open(paths);
    if (this.#kept.isFull && isWorthReopening) process.files = this.#kept.follow(paths);
    if (process.files.length > 0) process.threadsCovered = threadCount;
  }

  #readLinks({ pid, hasLongName }: Watched): string {
    const exe = this.#needs.exe || hasLongName ? this.#readLink(pid, "exe") : "";
    return this.#needs.cwd ? exe + this.#readLink(pid, "cwd") : exe;
  }

  #readLink(pid: number, link: string): string {
    const target = this.#linux.files.readLink(`${this.#linux.procRoot}/${pid}/${link}`);
    return `${failed(target) ? target.code : decode(target)}\0`;
  }

  /** Whether what the row took from outside the process is still the same. */
  #holds(process: Watched, lookups: Lookups): boolean {
    const needs = this.#needs;
    if (needs.user && lookups.user(process.uid) !== process.username) return false;
    if (needs.clock && lookups.bootInstant() !== process.bootInstant) return false;
    return process.tty === 0 || lookups.terminal(process.tty) === process.terminal;
  }

  #read(pids: readonly number[], visitor: TableVisitor<LinuxSubject>): void {
    if (pids.length === 0) return;
    for (const pid of pids) this.#watched.get(pid)!.hasRow = false;
    let opened = 0;
    this.#proc.scanListed(pids, this.#fields, (subject) => {
      opened++;
      if (visitor.visit(subject)) this.#remember(this.#watched.get(subject.pid)!, subject);
    }, visitor.denied);
    if (opened < pids.length) this.#listing.expire();
  }

  #remember(process: Watched, subject: LinuxSubject): void {
    const { stat, stamp, lookups } = subject;
    const needs = this.#needs;
    process.isExiting = threadHasExited(stat) || (stat.flags & PF_EXITING) !== 0;
    if (stamp === process.stamp && !process.isExiting) process.livedThrough = this.#scanNumber;
    process.stamp = stamp;
    process.threads = stat.threads;
    process.ppid = stat.ppid;
    process.hasLongName = !!needs["long name"] && stat.nameIsFull && !subject.isKernelThread;
    if (needs.clock) process.bootInstant = lookups.bootInstant();
    if (needs.terminal) process.tty = stat.tty;
    if (process.tty !== 0) process.terminal = lookups.terminal(process.tty);
    if (needs.user) {
      try {
        process.uid = subject.realUid ?? factCalls.uids!(subject).real;
      } catch (error) {
        // The visitor has met the same error, and has made a null of it or dropped the row.
        if (error instanceof HostpulseError) return;
        throw error;
      }
      process.username = lookups.user(process.uid);
    }
    // Once the first thread has exited, `stat`, `statm` and the links no longer speak for the rest.
    const isHeadless = process.isExiting && stat.threads > 1;
    process.hasRow = process.threadsCovered > 0 && process.threadsCovered === stat.threads &&
      !isHeadless;
  }
}
