// Sending the caller's signal to each member once.

import { AccessDenied } from "../../errors.ts";
import type { Subject } from "../../platform/interface/process.ts";
import type { Moment } from "../../platform/interface/tree.ts";
import { processBackend } from "../../platform/select.ts";
import { hasExited, processCall } from "../identity.ts";
import { isFatalTo, isUncatchable } from "./effects.ts";
import { type Member, withMember } from "./member.ts";
import { Patience } from "./patience.ts";
import type { Roster } from "./roster.ts";

/** How long one delivery waits, in all, for forks that were under way when the tree was listed. */
const FORK_PATIENCE_MS = 10;
/** A tree may grow as fast as it is signalled, so one delivery follows this many generations. */
const GENERATIONS = 16;

const END_OF_TIME: Moment<Subject> = { isAfterStartOf: () => true };

function startedBy(time: number, subject: Subject): boolean {
  try {
    return hasExited(subject) || processCall("createTime")(subject).getTime() <= time;
  } catch (error) {
    // A BSD may withhold the start time during exec. That must not pass for a refused signal.
    if (!(error instanceof AccessDenied)) throw error;
    return true;
  }
}

function now(): Moment<Subject> {
  const time = Date.now();
  return processBackend().tree?.moment?.() ??
    { isAfterStartOf: (subject) => startedBy(time, subject) };
}

/**
 * Runs `send` on these members in their order, and on the children that they turn out to have by
 * then. A parent goes first, so that it cannot answer a child's end by starting the next command.
 */
export function sendToEach(
  roster: Roster,
  members: readonly Member[],
  send: (member: Member, subject: Subject) => void,
): void {
  const patience = new Patience(FORK_PATIENCE_MS);
  for (let generation = 0; members.length > 0 && generation < GENERATIONS; generation++) {
    const newcomers: Member[] = [];
    for (const member of members) {
      let mustWait: boolean;
      do {
        mustWait = false;
        withMember(member, (subject) => {
          mustWait = !patience.isSpent && roster.mayBeForking(member, subject);
          if (mustWait) return;
          for (const newcomer of roster.lookBelow(member, subject)) newcomers.push(newcomer);
          send(member, subject);
        });
        if (mustWait) patience.pause();
      } while (mustWait);
    }
    members = newcomers;
  }
}

/** One signal on its way through a tree. */
export class Delivery {
  /** Those that have got it, in that order. */
  readonly reached: Member[] = [];
  readonly #roster: Roster;
  readonly #signal: number;
  /** When the signal was last sent. An orphan is held against this, as its parent is unknown. */
  #lastSentAt = END_OF_TIME;
  /** Whether a member has got the signal that may outlive it, and so start a helper. */
  #mayHaveHelpers = false;

  constructor(roster: Roster, signal: number) {
    this.#roster = roster;
    this.#signal = signal;
  }

  /** Signals these members alone, and leaves their descendants to them. */
  toRoots(roots: readonly Member[]): void {
    sendToEach(this.#roster, roots, (member, subject) => {
      if (roots.includes(member)) this.#send(member, subject);
    });
  }

  /** Signals every member that has not had it, however young. */
  toAll(members: readonly Member[] = this.#roster.members): void {
    const due = members.filter(({ state }) => state === "found");
    sendToEach(this.#roster, due, (member, subject) => this.#send(member, subject));
  }

  /** Signals the members that have been found since, if they began before their parent had it. */
  toStragglers(): void {
    const stragglers = this.#roster.members.filter(({ state }) => state === "found");
    sendToEach(this.#roster, stragglers, (member, subject) => {
      if (this.#isLate(member, subject)) member.state = "late";
      else this.#send(member, subject);
    });
  }

  #isLate({ parent }: Member, subject: Subject): boolean {
    if (isUncatchable(this.#signal)) return false;
    if (parent?.state === "late") return true;
    return !(parent?.signalledAt ?? this.#lastSentAt).isAfterStartOf(subject);
  }

  #send(member: Member, subject: Subject): void {
    // A process that dies of the signal starts nothing in answer, so all its children are due.
    const before = isFatalTo(subject, this.#signal) ? undefined : now();
    member.signalledAt = before ?? END_OF_TIME;
    this.#mayHaveHelpers ||= before !== undefined;
    processCall("sendSignal")(subject, this.#signal);
    if (this.#mayHaveHelpers) this.#lastSentAt = before ?? now();
    member.state = "signalled";
    this.reached.push(member);
  }
}
