// Counting a tree's CPU time exactly once. When a parent reaps a child, the kernel adds the child's
// whole time to the parent's children's time, the part that we counted while it lived included.

import type { Identity } from "../../platform/interface/process.ts";
import { IdentityMap } from "../identity.ts";

export interface Reading {
  readonly identity: Identity;
  readonly parent: Identity | null;
  /** Seconds used by the process itself. */
  readonly own: number;
  /** Seconds used by the children that it has reaped. */
  readonly reaped: number;
  /** It was alive at the last sample. If it was not seen then, its time so far does not count. */
  readonly predates?: boolean;
}

interface Account {
  readonly reading: Reading;
  /** How much `reaped` has grown, less what is known to have been counted. */
  gained: number;
  /** The seconds of ended children that were counted while they lived, and are not yet in `reaped`. */
  expected: number;
}

type Accounts = IdentityMap<Account>;

/** Follows the parent links in `lineage` upwards, and gives the ancestors that `present` still has. */
function* ancestors(reading: Reading, lineage: Accounts, present: Accounts): Iterable<Account> {
  for (let parent = reading.parent; parent; parent = lineage.get(parent)?.reading.parent ?? null) {
    const account = present.get(parent);
    if (account) yield account;
  }
}

/** Takes what `debtor` expects out of what `reaper` has gained. */
function settle(debtor: Account, reaper: Account): void {
  const seconds = Math.min(debtor.expected, reaper.gained);
  debtor.expected -= seconds;
  reaper.gained -= seconds;
}

export class CpuLedger {
  readonly #exists: (process: Identity) => boolean;
  readonly #reapedStep: number;
  #accounts: Accounts = new IdentityMap();

  /** `reaped` is rounded down by up to `reapedStep` seconds, where `own` is exact. */
  constructor(exists: (process: Identity) => boolean, reapedStep = 0) {
    this.#exists = exists;
    this.#reapedStep = reapedStep;
  }

  /**
   * The seconds used since the last call. Parents must have been read before their children: a child
   * that is reaped in between is then missed for one sample, rather than seen twice.
   */
  advance(readings: readonly Reading[]): number {
    const before = this.#accounts;
    const now: Accounts = new IdentityMap();
    let seconds = 0;
    for (const reading of readings) {
      const last = before.get(reading.identity);
      const earlier = last?.reading ?? (reading.predates ? reading : { own: 0, reaped: 0 });
      seconds += Math.max(0, reading.own - earlier.own);
      const gained = reading.reaped - earlier.reaped - (last?.expected ?? 0);
      // What has not come one sample later never will, as that child was not waited for. Only what
      // the rounding holds back is still to come.
      const expected = Math.min(Math.max(0, -gained), this.#reapedStep);
      now.add(reading.identity, { reading, gained: Math.max(0, gained), expected });
    }

    const unseen: Reading[] = [];
    for (const { reading, expected } of before.values()) {
      if (now.get(reading.identity)) continue;
      const [heir] = ancestors(reading, before, now);
      if (this.#exists(reading.identity)) unseen.push(reading);
      else if (heir) heir.expected += reading.own + reading.reaped + expected;
    }

    for (const account of now.values()) settle(account, account);
    for (const account of now.values()) {
      if (account.expected === 0) continue;
      // An orphan goes to a subreaper further up, if there is one.
      for (const reaper of ancestors(account.reading, now, now)) settle(account, reaper);
    }
    for (const { gained } of now.values()) seconds += gained;

    // An orphan, or one that could not be read, must not count from zero if it is seen again.
    const kept = unseen.map((reading) => {
      return reading.parent && now.get(reading.parent) ? reading : { ...reading, parent: null };
    });
    for (const reading of kept) now.add(reading.identity, { reading, gained: 0, expected: 0 });
    this.#accounts = now;
    return seconds;
  }
}
