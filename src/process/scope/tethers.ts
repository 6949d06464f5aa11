// Tying a scope's children to the caller's life, where the kernel can do that for a process group.

import type { Identity } from "../../platform/interface/process.ts";
import type { TetherTarget } from "../../platform/interface/scope.ts";
import { backend } from "../../platform/select.ts";
import { exists } from "../identity.ts";
import type { Links, LinkTable } from "./strays.ts";

interface Tether extends TetherTarget {
  readonly release: () => void;
}

function groupOf(pgid: number, table: LinkTable): Links[] {
  return [...table.values()].filter((links) => links.pgid === pgid);
}

export class Tethers {
  readonly #held = new Set<Tether>();
  /** Whether the kernel has granted every tether that was asked for. */
  complete = true;

  /**
   * Ties the child's group, also one that it founds later, as `setsid` and `timeout` do. A group that
   * holds a stranger, such as the rest of a shell's pipeline, is left alone. A child outside its own
   * group is tied by its PID.
   */
  add(child: Identity, table: LinkTable, isMember: (process: Identity) => boolean): void {
    this.#releaseSpent(table);
    const group = groupOf(child.pid, table).map(({ identity }) => identity);
    const isOurs = group.every(isMember);
    const tiedByGroup = isOurs && group.some(({ pid }) => pid === child.pid);
    // While one of these exists, the number cannot have passed to a stranger.
    if (isOurs) this.#tie(child, true, [child, ...group]);
    if (!tiedByGroup) this.#tie(child, false, [child]);
  }

  releaseAll(): void {
    for (const tether of this.#held) this.#release(tether);
  }

  #tie(child: Identity, group: boolean, witnesses: readonly Identity[]): void {
    if (!witnesses.some(exists)) return;
    const release = backend().scope?.tether?.({ pid: child.pid, group });
    if (!release) return void (this.complete = false);
    const tether = { pid: child.pid, group, release };
    this.#held.add(tether);
    if (!witnesses.some(exists)) this.#release(tether);
  }

  /** Each holds descriptors, and one scope may see any number of children come and go. */
  #releaseSpent(table: LinkTable): void {
    const groups = new Set([...table.values()].map(({ pgid }) => pgid));
    for (const tether of this.#held) {
      const inUse = table.has(tether.pid) || (tether.group && groups.has(tether.pid));
      if (!inUse) this.#release(tether);
    }
  }

  #release(tether: Tether): void {
    this.#held.delete(tether);
    tether.release();
  }
}
