// Who belongs to a scope. The kernel's own means come first: a mark or a job that descendants get by
// birth. Parent links, sessions and the environment cover what those cannot.

import type { Identity, Subject } from "../../platform/interface/process.ts";
import type { Job } from "../../platform/interface/scope.ts";
import type { Tracker } from "../../platform/interface/tree.ts";
import { backend, processBackend } from "../../platform/select.ts";
import { ownPid } from "../../runtime/host.ts";
import { hasExited, identityOf, ifPresent, sameProcess } from "../identity.ts";
import { walkTree } from "../tree/family.ts";
import { sessionOf } from "../tree/sessions.ts";
import { EnvironmentMark, type LinkTable, readLinks } from "./strays.ts";

/** A newcomer may lead to further newcomers. One look follows such a chain this far. */
const ROUNDS = 4;

interface Member {
  readonly identity: Identity;
  /** A zombie is kept until it is reaped, because it still proves whose its session is. */
  exited: boolean;
}

export class Membership {
  readonly environment = new EnvironmentMark();
  /** A job where the platform has them, or else its means of following a tree. */
  readonly #tracker: (Job & Partial<Tracker<Subject, Identity>>) | undefined;
  readonly #members = new Map<number, Member>();
  /** The sessions that a member has led. Only a fork leads into a session (setsid(2)). */
  readonly #sessions = new Set<number>();
  /** Those that may have been inside a fork when they were marked, which gives an unmarked child. */
  #forking: Identity[] = [];
  #isInherited: boolean;

  constructor(killOnExit: boolean) {
    const { tree } = processBackend();
    const job = backend().scope?.openJob?.(killOnExit);
    this.#tracker = job ?? tree?.track?.();
    this.#isInherited = job !== undefined || (tree?.marksDescendants?.() ?? false);
  }

  /** Whether every member so far has a mark or a job that its descendants get by birth. */
  get isInherited(): boolean {
    return this.#isInherited;
  }

  has(process: Identity): boolean {
    const member = this.#members.get(process.pid);
    return member !== undefined && sameProcess(member.identity, process);
  }

  /** Takes in a process with what it has started so far. Returns the table that was searched. */
  add(root: Identity): LinkTable {
    this.#walk([root]);
    return this.search();
  }

  /** The living members. Where membership is inherited this reads no table. */
  look(): Identity[] {
    const isSettled = this.#isInherited && this.#forking.length === 0;
    this.#forking = this.#forking.filter((process) =>
      ifPresent(process, (subject) => this.#mayBeForking(subject))
    );
    if (isSettled) this.#refresh();
    else this.search();
    return this.living();
  }

  /** The members that were alive at the last look. */
  living(): Identity[] {
    return [...this.#members.values()].flatMap(({ identity, exited }) => exited ? [] : [identity]);
  }

  /**
   * Looks by every means, and returns the last table. `justReaped` is the PID of a child that has
   * exited this moment, too recently for a stranger to have founded and left a session of that number.
   */
  search(justReaped?: number): LinkTable {
    for (let round = 1;; round++) {
      const table = readLinks();
      const strays = this.#straysIn(table, justReaped);
      const count = this.#refresh(strays);
      if (count === 0 || round === ROUNDS) return table;
    }
  }

  close(): void {
    this.#tracker?.close();
    this.#members.clear();
  }

  #straysIn(table: LinkTable, justReaped: number | undefined): Identity[] {
    // The number of an empty session is given out again, so only a known member proves it ours.
    const proven = new Set(justReaped === undefined || table.has(justReaped) ? [] : [justReaped]);
    const inUse = new Set<number | null>();
    for (const { identity, sid } of table.values()) {
      inUse.add(sid);
      if (sid !== null && this.#sessions.has(sid) && this.has(identity)) proven.add(sid);
    }
    for (const sid of this.#sessions) {
      if (!proven.has(sid) && (!inUse.has(sid) || table.has(sid))) this.#sessions.delete(sid);
    }
    for (const sid of proven) this.#sessions.add(sid);
    return [...table.values()]
      .filter((links) =>
        !this.has(links.identity) &&
        ((links.sid !== null && proven.has(links.sid)) || this.environment.isOn(links, table))
      )
      .map(({ identity }) => identity);
  }

  /** Forgets those that are gone and takes in the new. Returns how many had to be followed. */
  #refresh(strays: readonly Identity[] = []): number {
    const known = [...this.#members.values()].map(({ identity }) => identity);
    const tracked = this.#tracker?.find() ?? [];
    const seen = new Set<number>();
    const count = this.#walk([...known, ...tracked, ...strays], seen);
    for (const pid of this.#members.keys()) if (!seen.has(pid)) this.#members.delete(pid);
    return count;
  }

  /** Each process is followed before its children are listed, so no child escapes both. */
  #walk(roots: readonly Identity[], seen = new Set<number>()): number {
    let newcomers = 0;
    walkTree(roots, (subject) => {
      if (subject.pid === ownPid()) return;
      seen.add(subject.pid);
      if (sessionOf(subject) === subject.pid) this.#sessions.add(subject.pid);
      if (!this.has(subject)) {
        newcomers++;
        this.#follow(subject);
      }
      this.#members.set(subject.pid, { identity: identityOf(subject), exited: hasExited(subject) });
    });
    return newcomers;
  }

  #mayBeForking(subject: Subject): boolean {
    return !hasExited(subject) && (this.#tracker?.mayBeForking?.(subject) ?? false);
  }

  #follow(subject: Subject): void {
    const isFollowed = this.#tracker?.follow(subject);
    if (this.#mayBeForking(subject)) this.#forking.push(identityOf(subject));
    if (isFollowed || !this.#isInherited) return;
    // A process that is exiting refuses too, but it will start nothing more.
    if (ifPresent(subject, hasExited) === false) this.#isInherited = false;
  }
}
