// One process of a tree that is being signalled or ended.

import { AccessDenied, ZombieProcess } from "../../errors.ts";
import type { Identity, Subject } from "../../platform/interface/process.ts";
import type { Moment } from "../../platform/interface/tree.ts";
import { ifPresent } from "../identity.ts";

/** A member only moves down this list. */
export type MemberState =
  /** It is known, and has been sent nothing. */
  | "found"
  /** It began after its parent got the signal, perhaps to clean up, so it is not sent that. */
  | "late"
  /** It has got the caller's signal. */
  | "signalled"
  /** It has got SIGSTOP from us, and gets SIGKILL before the event loop runs again. */
  | "stopped"
  /** It has got SIGKILL. */
  | "killed"
  /** The caller may not signal it. */
  | "refused"
  /** It has exited, and may or may not have been reaped. */
  | "gone";

export interface Member {
  readonly identity: Identity;
  /** Null for a root, and for a process that was an orphan when it was found. */
  readonly parent: Member | null;
  state: MemberState;
  /** Whether the tracker is sure to find the children that it starts from now on. */
  tracked: boolean;
  /** Set when it is sent the caller's signal. A child that starts after this moment is late. */
  signalledAt?: Moment<Subject>;
}

/** Whether a signal could still do something to it. */
export function isEndable({ state }: Member): boolean {
  return state !== "gone" && state !== "refused";
}

/**
 * Runs `use` on the member's process, and records it if that has gone or refuses. Neither may keep
 * the rest of the tree from being signalled.
 */
export function withMember(member: Member, use: (subject: Subject) => void): void {
  try {
    const present = ifPresent(member.identity, (subject) => {
      use(subject);
      return true;
    });
    if (!present) member.state = "gone";
  } catch (error) {
    // It has begun to exit, and its wait will tell when it has finished.
    if (error instanceof ZombieProcess) return;
    if (!(error instanceof AccessDenied)) throw error;
    member.state = "refused";
  }
}
