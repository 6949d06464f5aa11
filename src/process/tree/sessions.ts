// Sessions. Only a fork leads into a session, so all its members descend from its leader
// (setsid(2)). That is not so for a process group: a shell puts `a | b` into one.

import { AccessDenied, NoSuchProcess } from "../../errors.ts";
import type { Identity, Subject } from "../../platform/interface/process.ts";
import { processBackend } from "../../platform/select.ts";
import { identityOf } from "../identity.ts";

/**
 * A session's ID may be given out again once it is empty. A session with no known member left is
 * still taken for ours for this long, which is far shorter than the PIDs take to come round.
 */
const TRUST_MS = 5000;

/** Null where the platform has no sessions, or does not tell this one's, as for a zombie on macOS. */
export function sessionOf(subject: Subject): number | null {
  try {
    return processBackend().calls.sid?.(subject) ?? null;
  } catch (error) {
    if (!(error instanceof NoSuchProcess || error instanceof AccessDenied)) throw error;
    return null;
  }
}

/** The processes in these sessions, by session ID. */
function membersBySession(sessions: ReadonlySet<number>): Map<number, Identity[]> {
  const backend = processBackend();
  if (sessions.size === 0) return new Map();
  if (backend.tree?.sessionMembers) return backend.tree.sessionMembers(sessions);
  const found = new Map<number, Identity[]>();
  backend.scan({ fields: ["sid"] }, (subject) => {
    const session = sessionOf(subject);
    if (session === null || !sessions.has(session)) return;
    if (!found.has(session)) found.set(session, []);
    found.get(session)?.push(identityOf(subject));
  }, () => {});
  return found;
}

/** Whoever is in these sessions now. The caller must know that the IDs have not been reused. */
export function sessionMembers(sessions: ReadonlySet<number>): Identity[] {
  return [...membersBySession(sessions).values()].flat();
}

/** The sessions that members of one tree lead, or led. */
export class LedSessions {
  /** For each session, when it last held a known member, and how long that is proof enough. */
  readonly #sessions = new Map<number, { provenAt: number; trustMs: number }>();
  /** As they were before all of these sessions were last listed. */
  #forkCounts: string | null = null;

  /** Follows its session if it leads one. `isTracked` says that its orphans are found anyway. */
  note(subject: Subject, isTracked: boolean): void {
    if (this.#sessions.has(subject.pid) || sessionOf(subject) !== subject.pid) return;
    this.#forkCounts = null;
    const trustMs = isTracked ? 0 : TRUST_MS;
    this.#sessions.set(subject.pid, { provenAt: performance.now(), trustMs });
  }

  /** Stops following a session. */
  drop(session: number): void {
    this.#sessions.delete(session);
  }

  /**
   * Their members, or none if nobody can have joined since the last call. A session that may have
   * become a stranger's is dropped.
   */
  members(isMember: (process: Identity) => boolean): Identity[] {
    if (this.#sessions.size === 0) return [];
    const forkCounts = processBackend().tree?.forkCounts?.() ?? null;
    if (forkCounts !== null && forkCounts === this.#forkCounts) {
      // Without a fork no ID can have been given out again, so each proof still holds.
      for (const session of this.#sessions.values()) session.provenAt = performance.now();
      return [];
    }
    this.#forkCounts = forkCounts;
    const bySession = membersBySession(new Set(this.#sessions.keys()));
    const now = performance.now();
    return [...this.#sessions].flatMap(([id, session]) => {
      const members = bySession.get(id) ?? [];
      if (members.some(isMember)) session.provenAt = now;
      else if (now - session.provenAt >= session.trustMs || members.some(({ pid }) => pid === id)) {
        this.drop(id);
        return [];
      }
      return members;
    });
  }
}
