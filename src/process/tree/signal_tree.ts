// One signal for each process of a tree, and nothing else.

import type { Identity, Subject } from "../../platform/interface/process.ts";
import { processBackend } from "../../platform/select.ts";
import { processCall, withSubject } from "../identity.ts";
import { Delivery } from "./delivery.ts";
import { isFatalTo } from "./effects.ts";
import { Patience } from "./patience.ts";
import { Roster } from "./roster.ts";
import { awaitStops } from "./stops.ts";

/** How often the tree is listed again for processes that were forked meanwhile. */
const ROUNDS = 16;
/** How long a tree may take to act on SIGSTOP. */
const STOP_PATIENCE_MS = 500;

/** A caller who names init by mistake must not end all of the user's processes beneath it. */
export function requireSignallable(subject: Subject): void {
  processCall("sendSignal")(subject, 0);
}

/** Returns those that got the signal, parents first. */
export function signalTree(root: Identity, signal: number): Identity[] {
  withSubject(root, requireSignallable);
  const { SIGCONT, SIGSTOP } = processBackend().signals;
  // A mark goes unnoticed only on a process that is about to end.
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
