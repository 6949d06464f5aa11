// Parents, children and descendants.

import { AccessDenied } from "../../errors.ts";
import type { Identity, Subject } from "../../platform/interface/process.ts";
import { processBackend } from "../../platform/select.ts";
import {
  identify,
  IdentityMap,
  identityOf,
  ifPresent,
  isGone,
  processCall,
  sameProcess,
  withSubject,
} from "../identity.ts";

/** Windows keeps a dead parent's PID, which a younger process may have taken since. */
function couldBeParent(parent: Identity, child: Identity): boolean {
  if (parent.pid === child.pid) return false;
  const { stampSlack = 0, unorderedStamps } = processBackend();
  if (unorderedStamps || parent.stamp === null || child.stamp === null) return true;
  return parent.stamp <= child.stamp + stampSlack;
}

/** The child's parent, or null where there is none that the caller can see. */
export function parentOf(child: Identity, ppid: number): Identity | null {
  let parent: Identity | null = null;
  try {
    parent = identify(ppid);
  } catch (error) {
    if (!isGone(error) && !(error instanceof AccessDenied)) throw error;
  }
  // The parent may have exited just now, and handed its children on.
  const adopter = withSubject(child, processCall("ppid"));
  if (adopter !== ppid) return parentOf(child, adopter);
  return parent && couldBeParent(parent, child) ? parent : null;
}

/** The child's ancestors, nearest first. */
export function ancestorsOf(child: Identity, ppid: number): Identity[] {
  const seen = new Set([child.pid]);
  const ancestors: Identity[] = [];
  try {
    for (let next = parentOf(child, ppid); next && !seen.has(next.pid);) {
      seen.add(next.pid);
      ancestors.push(next);
      next = parentOf(next, withSubject(next, processCall("ppid")));
    }
  } catch (error) {
    if (!isGone(error)) throw error;
    // An ancestor exited during the walk, so the child has other ancestors now.
    return ancestorsOf(child, withSubject(child, processCall("ppid")));
  }
  return ancestors;
}

/** Every process as one scan found it. */
interface Census {
  readonly byPid: Map<number, Identity>;
  readonly byParent: Map<number, Identity[]>;
}

/** Lists children for the length of one walk; scans all processes at most once, and only if it must. */
export class ChildFinder {
  #census: Census | undefined;

  get hasScanned(): boolean {
    return this.#census !== undefined;
  }

  /** Its children, ascending by PID. */
  of(parent: Subject): Identity[] {
    const listed = this.#census ? null : processBackend().children?.(parent);
    return sortedChildren(parent, listed ?? this.#fromScan(parent));
  }

  /** The children that it had at the time of the scan, for a process that has gone since. */
  ofDeparted(parent: Identity): Identity[] {
    const scanned = this.#census?.byPid.get(parent.pid);
    if (!scanned || !sameProcess(scanned, parent)) return [];
    return sortedChildren(parent, this.#census?.byParent.get(parent.pid) ?? []);
  }

  #fromScan(parent: Identity): Identity[] {
    if (!this.#census) {
      this.#census = takeCensus();
      // Had the PID changed hands before the scan, these would be the newcomer's children.
      withSubject(parent, () => {});
    }
    return this.#census.byParent.get(parent.pid) ?? [];
  }
}

function sortedChildren(parent: Identity, candidates: readonly Identity[]): Identity[] {
  return candidates.filter((child) => couldBeParent(parent, child)).sort((a, b) => a.pid - b.pid);
}

function takeCensus(): Census {
  const census: Census = { byPid: new Map(), byParent: new Map() };
  const ppidOf = processCall("ppid");
  processBackend().scan({ fields: ["ppid"] }, (subject) => {
    const [process, ppid] = [identityOf(subject), ppidOf(subject)];
    census.byPid.set(process.pid, process);
    const siblings = census.byParent.get(ppid);
    if (siblings) siblings.push(process);
    else census.byParent.set(ppid, [process]);
  }, () => {});
  return census;
}

/**
 * Visits the roots and their descendants once each, parents first, without recursion. `visit` runs
 * before the process's children are listed. Processes that exit meanwhile are skipped.
 */
export function walkTree(
  roots: readonly Identity[],
  visit: (subject: Subject, parent: Identity | null) => void,
): void {
  const finder = new ChildFinder();
  const seen = new IdentityMap<true>();
  const queue: [Identity, Identity | null][] = [];
  for (const root of roots) if (seen.add(root, true)) queue.push([root, null]);
  for (const [member, parent] of queue) {
    const children = ifPresent(member, (subject) => {
      visit(subject, parent);
      return finder.of(subject);
    });
    for (const child of children ?? []) if (seen.add(child, true)) queue.push([child, member]);
  }
}

export function descendantsOf(root: Identity): Identity[] {
  const family: Identity[] = [];
  walkTree([root], (subject) => void family.push(identityOf(subject)));
  // Nothing was visited if the root is gone, and opening it says why.
  if (family.length === 0) withSubject(root, () => {});
  return family.slice(1);
}
