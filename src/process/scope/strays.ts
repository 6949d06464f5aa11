// Finding what a scope's children left behind, by session and by environment, from one table.

import { AccessDenied, NoSuchProcess, Unsupported } from "../../errors.ts";
import type { Identity } from "../../platform/interface/process.ts";
import { processBackend } from "../../platform/select.ts";
import { ownPid } from "../../runtime/host.ts";
import { identityOf, isGone, withSubject } from "../identity.ts";
import { rowReader } from "../rows.ts";

const FIELDS = ["ppid", "pgid", "sid"] as const;

/** A process with its links to others; null where the platform lacks or withholds one. */
export interface Links {
  readonly identity: Identity;
  readonly ppid: number | null;
  readonly pgid: number | null;
  readonly sid: number | null;
}

/** Every process but the caller, by PID. */
export type LinkTable = ReadonlyMap<number, Links>;

export function readLinks(): LinkTable {
  const table = new Map<number, Links>();
  const readRow = rowReader(FIELDS);
  processBackend().scan({ fields: FIELDS }, (subject) => {
    try {
      const { pid, ppid, pgid, sid } = readRow(subject);
      if (pid !== ownPid()) table.set(pid, { identity: identityOf(subject), ppid, pgid, sid });
    } catch (error) {
      if (!isGone(error)) throw error;
    }
  }, () => {});
  return table;
}

/** False where the platform's stamps cannot tell. */
function startedBefore(first: Identity, second: Identity): boolean {
  const { stampSlack = 0, unorderedStamps } = processBackend();
  if (unorderedStamps || first.stamp === null || second.stamp === null) return false;
  return first.stamp + stampSlack < second.stamp;
}

/** Windows keeps a dead parent's PID, which a younger process may have taken since. */
export function parentIn(table: LinkTable, { identity, ppid }: Links): Links | undefined {
  const parent = ppid === null ? undefined : table.get(ppid);
  return parent && !startedBefore(identity, parent.identity) ? parent : undefined;
}

/**
 * A variable that descendants inherit. Having it is no proof of descent, since it may have been
 * handed to a child that was never added, or to a server that starts programs for its clients. Such
 * a process still has its parent, so only orphans are taken in by their environment.
 */
export class EnvironmentMark {
  /** Each scope has a name of its own, so that a nested scope's variable does not replace it. */
  readonly #name = `HOSTPULSE_SCOPE_${crypto.randomUUID().replaceAll("-", "").toUpperCase()}`;
  readonly variables: Readonly<Record<string, string>> = Object.freeze({ [this.#name]: "1" });
  /** An orphan goes to PID 1, or to an ancestor that has asked for it (PR_SET_CHILD_SUBREAPER). */
  readonly #adopters = new Set([1]);
  /** Nothing that is older can be a member, so its environment is never read. */
  #oldest: Identity | undefined;

  /** From now on, looks for orphans that are no older than `since` and went to one of these. */
  expect(since: Identity, ancestors: readonly Identity[]): void {
    if (!this.#oldest || startedBefore(since, this.#oldest)) this.#oldest = since;
    for (const { pid } of ancestors) if (pid !== ownPid()) this.#adopters.add(pid);
  }

  isOn(links: Links, table: LinkTable): boolean {
    if (!this.#oldest || startedBefore(links.identity, this.#oldest)) return false;
    return this.#isOrphan(links, table) && this.#hasVariable(links.identity);
  }

  #isOrphan(links: Links, table: LinkTable): boolean {
    if (links.ppid === null) return false;
    return this.#adopters.has(links.ppid) || (links.ppid !== ownPid() && !parentIn(table, links));
  }

  #hasVariable(process: Identity): boolean {
    try {
      const entries = withSubject(process, (subject) => processBackend().calls.environ?.(subject));
      return entries?.includes(`${this.#name}=1`) ?? false;
    } catch (error) {
      const hidden = [NoSuchProcess, AccessDenied, Unsupported].some((kind) =>
        error instanceof kind
      );
      if (hidden) return false;
      throw error;
    }
  }
}
