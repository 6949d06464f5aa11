// Signalling a tree that may be forking: stop it, list until nothing is new, signal, continue.

import { ownPid } from "../../runtime/host.ts";
import type { Identity } from "../../platform/interface/process.ts";
import { processBackend } from "../../platform/select.ts";
import { walkTree } from "./family.ts";
import { FrozenTree, type Member, sendTo } from "./frozen_tree.ts";
import { IdentityMap, identityOf, processCall, withSubject } from "../identity.ts";
import { waitForExits } from "../wait/waiting.ts";

/** How often the grace time looks for new descendants, whose parent may not live to its end. */
const GRACE_LOOK_MS = 25;
/** How long a process may take to die of SIGKILL before it counts as alive. */
const KILL_WAIT_MS = 5000;

/** The members that were still there. Children go first: a parent's end may take them along. */
function deliver(members: Member[], signal: number): Member[] {
  return members.reverse().filter((member) => {
    const sent = sendTo(member.identity, signal);
    member.refused = sent === false;
    return sent !== undefined;
  }).reverse();
}

/** With `wakeAll`, those that were stopped before are continued too, to act on the signal. */
function signalMembers(roots: readonly Identity[], signal: number, wakeAll = false): Member[] {
  const { SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU } = processBackend().signals;
  const tree = new FrozenTree();
  try {
    tree.freeze(roots);
    if (signal === SIGSTOP) {
      for (const member of tree.members) member.frozen = false;
      return tree.members;
    }
    // SIGCONT would discard these three, so they follow it.
    if (![SIGTSTP, SIGTTIN, SIGTTOU].includes(signal)) {
      const reached = deliver(tree.members, signal);
      for (const member of reached) member.frozen ||= wakeAll && !member.refused;
      return reached;
    }
  } finally {
    tree.thaw();
  }
  return deliver(tree.members, signal);
}

/** A slip that names init or the kernel must not end all of the user's processes beneath it. */
function requireSignallable(root: Identity): void {
  withSubject(root, (subject) => processCall("sendSignal")(subject, 0));
}

/** Returns those that got the signal. */
export function signalTree(root: Identity, signal: number): Identity[] {
  requireSignallable(root);
  return signalMembers([root], signal)
    .filter((member) => !member.refused)
    .map((member) => member.identity);
}

export async function killTree(
  root: Identity,
  signal: number,
  graceMs: number,
): Promise<{ gone: Identity[]; alive: Identity[] }> {
  requireSignallable(root);
  const known = new IdentityMap<Identity>();
  const gone = new Set<Identity>();
  const refused = new Set<Identity>();
  const remember = (identity: Identity): Identity => {
    if (identity.pid !== ownPid()) known.add(identity, identity);
    return known.get(identity) ?? identity;
  };
  const alive = (): Identity[] => known.values().filter((identity) => !gone.has(identity));
  const endable = (): Identity[] => alive().filter((identity) => !refused.has(identity));
  const strike = (roots: Identity[], signal: number): void => {
    for (const member of signalMembers(roots, signal, true)) {
      const identity = remember(member.identity);
      if (member.refused) refused.add(identity);
    }
  };
  const waitFor = (waited: Identity[], timeoutMs: number): Promise<void> =>
    waitForExits(waited, { timeoutMs }, (index) => gone.add(waited[index]));

  strike([root], signal);
  const deadline = performance.now() + graceMs;
  for (let lookMs = 0; endable().length > 0 && performance.now() < deadline;) {
    // In a large tree, looking takes no more than a fifth of the time.
    const restMs = Math.max(GRACE_LOOK_MS, lookMs * 4);
    await waitFor(endable(), Math.min(restMs, deadline - performance.now()));
    const start = performance.now();
    walkTree(alive(), (subject) => void remember(identityOf(subject)));
    lookMs = performance.now() - start;
  }
  strike(alive(), processBackend().signals.SIGKILL);
  await waitFor(endable(), KILL_WAIT_MS);
  await waitFor(alive(), 0);
  return { gone: [...gone], alive: alive() };
}
