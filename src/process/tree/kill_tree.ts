// Ending trees, in phases: list, signal the roots, signal all, give grace, kill, report.

import { checkDuration, checkOptions } from "../../arguments.ts";
import type { Identity } from "../../platform/interface/process.ts";
import { ifPresent, isKnownToHaveExited } from "../identity.ts";
import { type Signal, signalNumber } from "../signals.ts";
import { Delivery } from "./delivery.ts";
import { isStopSignal, isUncatchable } from "./effects.ts";
import { MemberExits } from "./exits.ts";
import { killMembers } from "./force.ts";
import { isEndable, type Member } from "./member.ts";
import { Roster } from "./roster.ts";
import { requireSignallable } from "./signal_tree.ts";
import { continueStopped } from "./stops.ts";

/** How a tree is ended. */
export interface KillOptions {
  /** What asks the processes to end. Defaults to SIGTERM. */
  signal?: Signal;
  /** How long they have until SIGKILL. Defaults to 5000. */
  graceMs?: number;
  /**
   * The root alone gets the signal first, and may pass it on. What is left gets it when the root
   * has exited or this time is up, and `graceMs` counts from then. With 0, all get it at once.
   * Defaults to 0 for `killTree()`, and to 2000 for a scope and for `hostpulse kill`.
   */
  rootFirstMs?: number;
}

/** KillOptions after checking. */
export interface KillPlan {
  readonly signal: number;
  readonly graceMs: number;
  readonly rootFirstMs: number;
}

export interface KillOutcome {
  gone: Identity[];
  alive: Identity[];
}

/** The shortest and the longest time between two looks for new members. */
const LOOK_MS = 25;
const SLOWEST_LOOK_MS = 2000;
/** A wait rests this many times as long as its last look took, which holds it to 2% of a CPU. */
const REST_FACTOR = 50;
/** How long a process may take to die of SIGKILL before it counts as alive. */
const KILL_WAIT_MS = 5000;
/** How often `killNow`, which cannot wait, looks for more. */
const KILL_NOW_ROUNDS = 16;

export function checkKillOptions(options: KillOptions | undefined, rootFirstMs: number): KillPlan {
  const given = checkOptions(options);
  const { signal = "SIGTERM", graceMs = 5000, rootFirstMs: headStartMs = rootFirstMs } = given;
  return {
    signal: signalNumber(signal),
    graceMs: checkDuration("graceMs", graceMs),
    rootFirstMs: checkDuration("rootFirstMs", headStartMs),
  };
}

class TreeKill {
  readonly #plan: KillPlan;
  readonly #roster: Roster;
  readonly #delivery: Delivery;
  readonly #exits = new MemberExits();
  #restMs = LOOK_MS;

  constructor(plan: KillPlan, findMembers?: () => Identity[]) {
    this.#plan = plan;
    this.#roster = new Roster({ findMembers });
    this.#delivery = new Delivery(this.#roster, plan.signal);
  }

  async run(roots: readonly Identity[]): Promise<KillOutcome> {
    try {
      const rootMembers = this.#roster.list(roots);
      // A root cannot pass on a signal that it cannot catch.
      if (!isUncatchable(this.#plan.signal) && this.#plan.rootFirstMs > 0) {
        await this.#signalRootsFirst(rootMembers);
      }
      this.#delivery.toAll();
      if (!await this.#giveGrace()) await this.#kill();
      return this.#report();
    } finally {
      this.#exits.close();
      this.#roster.close();
    }
  }

  async #signalRootsFirst(roots: readonly Member[]): Promise<void> {
    const deadline = performance.now() + this.#plan.rootFirstMs;
    this.#delivery.toRoots(roots);
    while (roots.some(isEndable) && performance.now() < deadline) {
      this.#continueStopped(roots);
      await this.#rest(roots, deadline);
      this.#look();
    }
  }

  /** True if the whole tree has ended within the grace time. */
  async #giveGrace(): Promise<boolean> {
    const deadline = performance.now() + this.#plan.graceMs;
    for (let continued = 0; performance.now() < deadline;) {
      await this.#rest(this.#roster.members, deadline);
      if (this.#lookFindsTreeEnded()) return true;
      this.#delivery.toStragglers();
      this.#continueStopped(this.#delivery.reached.slice(continued));
      continued = this.#delivery.reached.length;
    }
    return false;
  }

  async #kill(): Promise<void> {
    const deadline = performance.now() + KILL_WAIT_MS;
    do {
      killMembers(this.#roster);
      // A member that was missed may be forking, so this phase does not rest for long.
      this.#restMs = Math.max(LOOK_MS, this.#restMs / REST_FACTOR);
      await this.#rest(this.#roster.members, deadline);
      if (this.#lookFindsTreeEnded()) return;
    } while (performance.now() < deadline);
    killMembers(this.#roster);
  }

  #report(): KillOutcome {
    const outcome: KillOutcome = { gone: [], alive: [] };
    for (const { identity, state } of this.#roster.members) {
      outcome[state === "gone" || isKnownToHaveExited(identity) ? "gone" : "alive"].push(identity);
    }
    return outcome;
  }

  /** Waits for the members' exits, until the next look is due. */
  #rest(members: readonly Member[], deadline: number): Promise<void> {
    const leftMs = Math.max(0, deadline - performance.now());
    return this.#exits.wait(members, Math.min(this.#restMs, leftMs));
  }

  #look(): Member[] {
    const start = performance.now();
    const newcomers = this.#roster.look();
    const restMs = (performance.now() - start) * REST_FACTOR;
    this.#restMs = Math.min(Math.max(restMs, LOOK_MS), SLOWEST_LOOK_MS);
    return newcomers;
  }

  /** Only a look that begins after the last exit proves it: any member may fork as it ends. */
  #lookFindsTreeEnded(): boolean {
    const hadEnded = !this.#roster.members.some(isEndable);
    if (this.#look().length > 0 || !hadEnded) return false;
    // A scan can miss both a process that exits during it and that one's new child.
    return this.#roster.members.every(({ tracked }) => tracked) || this.#look().length === 0;
  }

  #continueStopped(members: readonly Member[]): void {
    const { signal } = this.#plan;
    if (!isUncatchable(signal) && !isStopSignal(signal)) continueStopped(members);
  }
}

/**
 * Ends the roots, their descendants and whatever `findMembers` gives at each look. It spares the
 * caller and its console. A root that is gone comes back in `gone`, one that refuses in `alive`.
 */
export function endTrees(
  roots: readonly Identity[],
  plan: KillPlan,
  findMembers?: () => Identity[],
): Promise<KillOutcome> {
  return new TreeKill(plan, findMembers).run(roots);
}

/** Like `endTrees` for one root, but throws, and touches nothing, if the root refuses. */
export function killTree(root: Identity, plan: KillPlan): Promise<KillOutcome> {
  ifPresent(root, requireSignallable);
  return endTrees([root], plan);
}

/** SIGKILL for the same processes as `endTrees`, without a wait, as an exit handler needs it. */
export function killNow(roots: readonly Identity[], findMembers?: () => Identity[]): void {
  const roster = new Roster({ findMembers });
  try {
    roster.list(roots);
    for (let round = 0; round < KILL_NOW_ROUNDS; round++) {
      killMembers(roster);
      if (roster.look().length === 0) break;
    }
    killMembers(roster);
  } finally {
    roster.close();
  }
}
