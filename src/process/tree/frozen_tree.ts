// Holding a tree still, so that it cannot fork while it is listed, and letting it go again.

import { AccessDenied } from "../../errors.ts";
import { ownPid, yieldBriefly } from "../../runtime/host.ts";
import { isShortage } from "../../platform/common/exit_watcher.ts";
import type { Identity, Subject } from "../../platform/interface/process.ts";
import { processBackend } from "../../platform/select.ts";
import type { ProcessStatus } from "../../types/process.ts";
import { parentOf, walkTree } from "./family.ts";
import { IdentityMap, identityOf, ifPresent, isGone, processCall } from "../identity.ts";

/** How long to wait for a stop to take hold. It may never: in init, or in a process stuck in I/O. */
const SETTLE_MS = 500;
/** Once one has not, the rest get this long each. */
const IMPATIENT_SETTLE_MS = 10;
/** A process that cannot be stopped may fork for ever; its new children are chased this often. */
const CHASE_ROUNDS = 20;
/** How long a parent that keeps running is watched for a stop of its own. */
const ECHO_MS = 30;
/** How many wrappers above the root may pass its stop upward. */
const ECHO_DEPTH = 4;

const STOPPED: readonly (ProcessStatus | undefined)[] = ["stopped", "tracing-stop"];
const EXITED: readonly ProcessStatus[] = ["zombie", "dead"];

export interface Member {
  readonly identity: Identity;
  /** To be continued: we stopped it. */
  frozen: boolean;
  /** Seen at rest, so that its list of children is complete. */
  settled: boolean;
  isParent: boolean;
  refused: boolean;
}

function statusOf(identity: Identity): ProcessStatus | undefined {
  return ifPresent(identity, processCall("status"));
}

/** A stop that somebody sent a moment ago may not have taken hold yet. */
function isStopped(subject: Subject): boolean {
  const status = processCall("status")(subject);
  const { calls, signals } = processBackend();
  if (status !== "running" || !calls.sigmasks) return STOPPED.includes(status);
  return calls.sigmasks(subject, false).processPending?.has(signals.SIGSTOP) ||
    STOPPED.includes(statusOf(subject));
}

function isAtRest(subject: Subject): boolean {
  const status = processCall("status")(subject);
  return processBackend().isAtRest?.(subject) ??
    (STOPPED.includes(status) || EXITED.includes(status));
}

/** False if the process refused, which must not keep the rest from being signalled. */
function send(subject: Subject, signal: number): boolean {
  try {
    processCall("sendSignal")(subject, signal);
    return true;
  } catch (error) {
    if (!(error instanceof AccessDenied)) throw error;
    return false;
  }
}

/** Undefined if the process has gone. */
export function sendTo(identity: Identity, signal: number): boolean | undefined {
  return ifPresent(identity, (subject) => send(subject, signal));
}

/** Must work when all else fails. A stopped process keeps its PID, so that is safe to go by. */
function resume(identity: Identity): void {
  const { signals, continueByPid } = processBackend();
  try {
    sendTo(identity, signals.SIGCONT);
  } catch (error) {
    if (!isShortage(error) || !continueByPid) throw error;
    continueByPid(identity.pid);
  }
}

/** The nearest ancestors that are not stopped, short of the caller. */
function runningAncestors(root: Identity): Identity[] {
  const ancestors: Identity[] = [];
  try {
    for (let child = root; child.pid !== ownPid() && ancestors.length < ECHO_DEPTH;) {
      const parent = ifPresent(child, (own) => parentOf(own, processCall("ppid")(own)));
      if (!parent || parent.pid === ownPid() || STOPPED.includes(statusOf(parent))) break;
      ancestors.push(child = parent);
    }
  } catch (error) {
    if (!isGone(error)) throw error;
  }
  return ancestors;
}

/**
 * su, sudo and script stop themselves when they see their child stop. This continues any of
 * `parents` that does, until all have gone back to sleep.
 */
function undoEchoes(parents: readonly Identity[]): void {
  const deadline = performance.now() + ECHO_MS;
  for (let echoes = 0; echoes <= 2 * ECHO_DEPTH;) {
    const statuses = parents.map(statusOf);
    const stopped = parents.filter((_, index) => statuses[index] === "stopped");
    stopped.forEach(resume);
    if (stopped.length > 0) echoes++;
    else if (!statuses.includes("running") || performance.now() > deadline) return;
    yieldBriefly();
  }
}

/** Whoever calls `freeze` calls `thaw`, whether or not it threw. */
export class FrozenTree {
  readonly #members = new IdentityMap<Member>();
  #above: Identity[] = [];
  #patienceMs = SETTLE_MS;

  /** Parents first, without the caller. */
  get members(): Member[] {
    return this.#members.values().filter(({ identity }) => identity.pid !== ownPid());
  }

  /** Stops the roots and all below them, and lists until nothing is new. */
  freeze(roots: readonly Identity[]): void {
    if (roots.length > 0 && this.#hasEchoes) this.#above = runningAncestors(roots[0]);
    for (let chased = 0, grew = true; grew && chased < CHASE_ROUNDS;) {
      grew = false;
      // All members are roots, since one whose parent has just died is in the tree no longer.
      const known = this.#members.values().map(({ identity }) => identity);
      walkTree([...roots, ...known], (subject, parent) => {
        if (this.#members.get(subject)) return;
        grew = true;
        this.#stop(subject, parent && this.#members.get(parent));
      });
      // A fork that was under way when the stop was sent still completes.
      for (const member of this.members) this.#settle(member);
      if (this.#patienceMs < SETTLE_MS || this.members.some(({ refused }) => refused)) chased++;
    }
  }

  /** Children first, so that no parent finds a child stopped. One failure does not end it. */
  thaw(): void {
    const frozen = this.members.filter(({ frozen }) => frozen).reverse();
    const failures: unknown[] = [];
    for (const { identity } of frozen) {
      try {
        resume(identity);
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
    if (frozen.length === 0 || !this.#hasEchoes) return;
    const parents = frozen.filter(({ isParent }) => isParent).map(({ identity }) => identity);
    undoEchoes([...parents, ...this.#above]);
  }

  /** Whether parents learn of their children's stops. */
  get #hasEchoes(): boolean {
    return "SIGCHLD" in processBackend().signals;
  }

  #stop(subject: Subject, parent: Member | null | undefined): void {
    if (parent) {
      parent.isParent = true;
      // Or it might see this one stop, and act on that.
      this.#settle(parent);
    }
    const identity = identityOf(subject);
    const member = { identity, frozen: false, settled: false, isParent: false, refused: false };
    this.#members.add(identity, member);
    if (subject.pid === ownPid()) member.settled = true;
    else if (!isStopped(subject)) {
      member.frozen = send(subject, processBackend().signals.SIGSTOP);
      member.settled = member.refused = !member.frozen;
    }
  }

  #settle(member: Member): void {
    const deadline = performance.now() + this.#patienceMs;
    while (!member.settled && ifPresent(member.identity, isAtRest) === false) {
      if (performance.now() > deadline) {
        this.#patienceMs = IMPATIENT_SETTLE_MS;
        break;
      }
      yieldBriefly();
    }
    member.settled = true;
  }
}
