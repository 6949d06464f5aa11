// One signal for each process of a tree, and nothing else.

import { AccessDenied, Unsupported } from "../../errors.ts";
import type { Identity, Subject } from "../../platform/interface/process.ts";
import { processBackend } from "../../platform/select.ts";
import { hasExited, processCall, withSubject } from "../identity.ts";
import { Delivery } from "./delivery.ts";
import { Patience } from "./patience.ts";
import { Roster } from "./roster.ts";
import { awaitStops, isStopSignal } from "./stops.ts";

/** How often the tree is listed again for processes that were forked meanwhile. */
const ROUNDS = 16;
/** How long a tree may take to act on SIGSTOP. */
const STOP_PATIENCE_MS = 500;

/** The signals that by default neither end nor stop a process (signal(7)). */
const HARMLESS = ["SIGCHLD", "SIGCONT", "SIGURG", "SIGWINCH", "SIGINFO"];

/** A slip that names init or the kernel must not end all of the user's processes beneath it. */
export function requireSignallable(subject: Subject): void {
  processCall("sendSignal")(subject, 0);
}

/** Whether the signal will end the process. Only then can a mark on it go unnoticed. */
function isFatalTo(subject: Subject, signal: number): boolean {
  const { calls, signals, tree } = processBackend();
  if (signal === 0 || isStopSignal(signal)) return false;
  if (HARMLESS.some((name) => signals[name] === signal)) return false;
  if (signal === signals.SIGKILL || tree?.killedExitCode !== undefined) return true;
  if (!calls.sigmasks || hasExited(subject)) return false;
  try {
    const { blocked, ignored, caught } = calls.sigmasks(subject, true);
    return ![blocked, ignored, caught].some((set) => set?.has(signal));
  } catch (error) {
    // gVisor shows no masks. The signal is sent all the same.
    if (!(error instanceof Unsupported || error instanceof AccessDenied)) throw error;
    return false;
  }
}

/** Returns those that got the signal, parents first. */
export function signalTree(root: Identity, signal: number): Identity[] {
  withSubject(root, requireSignallable);
  const { SIGCONT, SIGSTOP } = processBackend().signals;
  const roster = new Roster({ shouldTrack: (subject) => isFatalTo(subject, signal) });
  try {
    const delivery = new Delivery(roster, signal);
    const patience = new Patience(STOP_PATIENCE_MS);
    roster.list([root]);
    // A parent that is continued before its child would find that child stopped, and may react.
    delivery.toAll(signal === SIGCONT ? [...roster.members].reverse() : roster.members);
    for (let round = 0, settled = 0; round < ROUNDS && settled < delivery.reached.length; round++) {
      if (signal === SIGSTOP) awaitStops(delivery.reached.slice(settled), patience);
      settled = delivery.reached.length;
      roster.look();
      delivery.toStragglers();
    }
    const reached = new Set(delivery.reached);
    return roster.members.filter((member) => reached.has(member)).map(({ identity }) => identity);
  } finally {
    roster.close();
  }
}
