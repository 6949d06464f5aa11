// Who belongs to a scope. The kernel's own means come first: a mark or a job that descendants get by
// birth. Parent links, sessions and the environment cover what those cannot.

import { AccessDenied, NoSuchProcess, ZombieProcess } from "../../errors.ts";
import type { Identity, Subject } from "../../platform/interface/process.ts";
import type { Job } from "../../platform/interface/scope.ts";
import type { Tracker } from "../../platform/interface/tree.ts";
import { backend, processBackend } from "../../platform/select.ts";
import { ownPid } from "../../runtime/host.ts";
import {
  hasExited,
  IdentityMap,
  identityOf,
  isGone,
  sameProcess,
  withSubject,
} from "../identity.ts";
import { ChildFinder } from "../tree/family.ts";
import { sessionOf } from "../tree/sessions.ts";
import { EnvironmentMark, type Links, type LinkTable, parentIn, readLinks } from "./strays.ts";

/** A newcomer may lead to further newcomers. One look follows such a chain this far. */
const ROUNDS = 4;

interface Member {
  readonly identity: Identity;
  /** A zombie is kept until it is reaped, because it still proves whose its session is. */
  readonly exited: boolean;
}

/** False if the process is gone or hidden. */
function holdsFor(process: Identity, test: (subject: Subject) => boolean): boolean {
  try {
    return withSubject(process, test);
  } catch (error) {
    if (error instanceof NoSuchProcess || error instanceof AccessDenied) return false;
    throw error;
  }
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
      holdsFor(process, (subject) => this.#mayBeForking(subject))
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
      // A member that came or went while the table was read may have left an orphan that is not in it.
      const isSteady = !this.#refresh(strays) && strays.length === 0;
      if (isSteady || round === ROUNDS) return table;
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
    const belongs = (links: Links): boolean => {
      const parent = parentIn(table, links);
      return (parent !== undefined && this.has(parent.identity)) ||
        (links.sid !== null && proven.has(links.sid)) || this.environment.isOn(links, table);
    };
    return [...table.values()]
      .filter((links) => !this.has(links.identity) && belongs(links))
      .map(({ identity }) => identity);
  }

  /** Forgets those that are gone and takes in the new. Returns whether any came or went. */
  #refresh(strays: readonly Identity[] = []): boolean {
    const before = this.living();
    const known = [...this.#members.values()].map(({ identity }) => identity);
    this.#walk([...known, ...this.#tracker?.find() ?? [], ...strays]);
    const after = new Set(this.living());
    return after.size !== before.length || !before.every((process) => after.has(process));
  }

  /** Each process is followed before its children are listed, so no child escapes both. */
  #walk(roots: readonly Identity[]): void {
    const finder = new ChildFinder();
    const seen = new IdentityMap<true>();
    const queue = [...roots];
    for (const process of queue) {
      if (process.pid === ownPid() || !seen.add(process, true)) continue;
      try {
        withSubject(process, (subject) => {
          this.#admit(subject);
          for (const child of finder.of(subject)) queue.push(child);
          if (sessionOf(subject) === subject.pid) this.#sessions.add(subject.pid);
        });
      } catch (error) {
        // A member that has hidden itself, as by running a set-user-ID program, is still a member.
        if (error instanceof AccessDenied || error instanceof ZombieProcess) continue;
        if (!isGone(error)) throw error;
        if (this.has(process)) this.#members.delete(process.pid);
      }
    }
  }

  #admit(subject: Subject): void {
    const known = this.has(subject) ? this.#members.get(subject.pid) : undefined;
    const identity = known?.identity ?? identityOf(subject);
    this.#members.set(subject.pid, { identity, exited: hasExited(subject) });
    if (!known) this.#follow(subject);
  }

  #mayBeForking(subject: Subject): boolean {
    return !hasExited(subject) && (this.#tracker?.mayBeForking?.(subject) ?? false);
  }

  #follow(subject: Subject): void {
    const isFollowed = this.#tracker?.follow(subject);
    if (this.#mayBeForking(subject)) this.#forking.push(identityOf(subject));
    if (isFollowed || !this.#isInherited) return;
    // A process that is exiting refuses too, but it will start nothing more.
    if (holdsFor(subject, (fresh) => !hasExited(fresh))) this.#isInherited = false;
  }
}
