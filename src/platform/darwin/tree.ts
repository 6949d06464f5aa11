// What macOS offers for finding all of a tree.

import type { Identity, ProcessBackend } from "../interface/process.ts";
import type { Tracker, TreeBackend } from "../interface/tree.ts";
import type { DarwinSubject } from "./subject.ts";

type Scan = ProcessBackend<DarwinSubject>["scan"];

/** An orphan keeps its parent's unique ID, which no other process ever gets. */
class LineageTracker implements Tracker<DarwinSubject, Identity> {
  /** An orphan that calls exec loses that ID. */
  readonly findsEveryChild = false;
  readonly #scan: Scan;
  readonly #followed = new Set<number>();

  constructor(scan: Scan) {
    this.#scan = scan;
  }

  follow(subject: DarwinSubject): boolean {
    const lineage = subject.lineage();
    if (lineage !== null) this.#followed.add(lineage.uniqueId);
    return lineage !== null;
  }

  find(isKnown?: (pid: number) => boolean): Identity[] {
    const found: Identity[] = [];
    if (this.#followed.size === 0) return found;
    this.#scan({ fields: [] }, (subject) => {
      const { pid, stamp, zombie } = subject;
      const lineage = isKnown?.(pid) ? null : subject.lineage();
      if (lineage && this.#followed.has(lineage.parentUniqueId)) found.push({ pid, stamp, zombie });
    }, () => {});
    return found;
  }

  close(): void {
    this.#followed.clear();
  }
}

export function darwinTree(scan: Scan): TreeBackend<DarwinSubject, Identity> {
  return { track: () => new LineageTracker(scan) };
}
