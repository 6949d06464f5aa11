// Who belongs to a tree that forks, and loses parents, while it is listed.

import type { Identity, Subject } from "../../platform/interface/process.ts";
import type { Tracker } from "../../platform/interface/tree.ts";
import { processBackend } from "../../platform/select.ts";
import { ownPid } from "../../runtime/host.ts";
import { identify, IdentityMap, withSubject } from "../identity.ts";
import { ChildFinder } from "./family.ts";
import { type Member, withMember } from "./member.ts";
import { LedSessions, sessionOf } from "./sessions.ts";

/** An orphan may lead a session with further orphans. The first look follows that this far. */
const ORPHAN_ROUNDS = 4;

export interface RosterOptions {
  /** Finds members that no link leads to, as a scope can. */
  findMembers?: () => Identity[];
  /** Whether to have the tracker follow this process, which on Linux marks it. Default: all. */
  shouldTrack?: (subject: Subject) => boolean;
}

/** What a kill of these roots would begin with, parents first. It marks and signals nothing. */
export function listTrees(roots: readonly Identity[]): Identity[] {
  const roster = new Roster({ shouldTrack: () => false });
  try {
    roster.list(roots);
    return roster.members.filter(({ state }) => state !== "gone").map(({ identity }) => identity);
  } finally {
    roster.close();
  }
}

/** Whoever makes one closes it. */
export class Roster {
  readonly #options: RosterOptions;
  readonly #members = new IdentityMap<Member>();
  /** Parents come before their children. */
  readonly #order: Member[] = [];
  /** The caller and its console. They may be in the tree, but are never members. */
  readonly #spared: ReadonlySet<number>;
  readonly #sessions = new LedSessions();
  readonly #tracker: Tracker<Subject, Identity> | undefined;
  /** The members that have not been opened yet, so the tracker does not follow them. */
  readonly #unopened = new Set<Member>();
  #isFirstLook = true;

  constructor(options: RosterOptions = {}) {
    const { tree } = processBackend();
    this.#options = options;
    this.#spared = new Set([ownPid(), ...tree?.consoleHosts?.() ?? []]);
    this.#tracker = tree?.track?.();
  }

  /** All that have ever been found, parents first. */
  get members(): readonly Member[] {
    return this.#order;
  }

  /** Takes the first look. Returns the members that stand for the roots. */
  list(roots: readonly Identity[]): Member[] {
    const rootMembers = roots.flatMap((root) => this.#admit(root, null));
    const { hasScanned } = this.#descend(this.#living());
    // A scan comes before the marks, so a child that was born between the two needs another.
    if (hasScanned && processBackend().tree?.marksDescendants) this.#descend(this.#living());
    for (let round = 0; round < ORPHAN_ROUNDS && this.#findOrphans(); round++);
    this.#isFirstLook = false;
    // What the caller starts from now on is no part of the tree, though it is in the same session.
    const ownSession = withSubject(identify(ownPid()), sessionOf);
    if (ownSession !== null) this.#sessions.drop(ownSession);
    return rootMembers;
  }

  /** Looks for what was forked or orphaned since the last look, and returns that. */
  look(): Member[] {
    const known = this.#order.length;
    this.#descend(this.#living());
    this.#findOrphans();
    return this.#order.slice(known);
  }

  /** Looks at one member's children again, where that takes no scan. Returns the new members. */
  lookBelow(member: Member, subject: Subject): Member[] {
    const known = this.#order.length;
    const children = processBackend().children?.(subject) ?? [];
    this.#descend(children.flatMap((child) => this.#admit(child, member)));
    return this.#order.slice(known);
  }

  /** Whether it may be in a fork that began before it was followed, whose child would be missed. */
  mayBeForking(member: Member, subject: Subject): boolean {
    return member.tracked && (this.#tracker?.mayBeForking?.(subject) ?? false);
  }

  close(): void {
    this.#tracker?.close();
  }

  /** The members that this adds: none if the process is known, else as a rule one. */
  #admit(identity: Identity, parent: Member | null): Member[] {
    if (this.#members.get(identity)) return [];
    if (this.#spared.has(identity.pid)) {
      if (!this.#isFirstLook || identity.pid !== ownPid()) return [];
      const children = withSubject(identity, (caller) => new ChildFinder().of(caller));
      withSubject(identity, (caller) => this.#sessions.note(caller, false));
      return children.flatMap((child) => this.#admit(child, null));
    }
    const member: Member = { identity, parent, state: "found", tracked: false };
    this.#members.add(identity, member);
    this.#order.push(member);
    this.#unopened.add(member);
    return [member];
  }

  /** Each process is followed before its children are listed, so no child escapes both. */
  #descend(queue: Member[]): ChildFinder {
    const finder = new ChildFinder();
    for (const member of queue) {
      let children: Identity[] | undefined;
      withMember(member, (subject) => {
        if (this.#unopened.delete(member)) this.#follow(member, subject);
        this.#sessions.note(subject, member.tracked);
        children = finder.of(subject);
      });
      for (const child of children ?? finder.ofDeparted(member.identity)) {
        queue.push(...this.#admit(child, member));
      }
    }
    return finder;
  }

  #follow(member: Member, subject: Subject): void {
    if (!this.#tracker || this.#options.shouldTrack?.(subject) === false) return;
    member.tracked = this.#tracker.follow(subject) && this.#tracker.findsEveryChild;
  }

  /** True if it found any. */
  #findOrphans(): boolean {
    const found = [
      // At the first look the tracker knows no more than the links from parent to child.
      ...this.#isFirstLook ? [] : this.#tracker?.find(this.#livingPids()) ?? [],
      ...this.#sessions.members((process) => this.#isInTree(process)),
      ...this.#options.findMembers?.() ?? [],
    ];
    const orphans = found.flatMap((process) => this.#admit(process, null));
    this.#descend(orphans.slice());
    return orphans.length > 0;
  }

  #living(): Member[] {
    return this.#order.filter(({ state }) => state !== "gone");
  }

  #isInTree(process: Identity): boolean {
    return this.#members.get(process) !== undefined || process.pid === ownPid();
  }

  #livingPids(): (pid: number) => boolean {
    const pids = new Set(this.#living().map(({ identity }) => identity.pid));
    return (pid) => pids.has(pid);
  }
}
