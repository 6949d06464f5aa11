// Marks, packed into RLIMIT_LOCKS. That limit has had no effect since Linux 2.4.25 (getrlimit(2)),
// any user may lower it on their own processes, and it lasts through fork, setsid and exec.
//
// The hard and the soft limit hold two marks of 31 bits each, filled in that order. An empty slot
// is all ones, so that adding a mark only ever lowers a limit. The hard limit also has bit 62 set,
// which tells it from an ordinary limit and keeps it above the soft one.

import { type ExactLimits, UNLIMITED } from "../../interface/limits.ts";

const MARK_BITS = 31n;
const EMPTY = 2 ** 31 - 1;
const TAG = 1n << 62n;

/** Random, so that callers who know nothing of each other do not share one. */
export function newMark(): number {
  return crypto.getRandomValues(new Uint32Array(1))[0] % (EMPTY - 1) + 1;
}

function unpack(limit: bigint): number[] {
  return [limit >> MARK_BITS, limit].map((bits) => Number(bits & BigInt(EMPTY)));
}

function pack(first: number, second: number): bigint {
  return BigInt(first) << MARK_BITS | BigInt(second);
}

/** The four slots, or null for a finite limit that somebody else has set. */
function slotsOf({ soft, hard }: ExactLimits): number[] | null {
  if (hard === UNLIMITED) return [EMPTY, EMPTY, EMPTY, EMPTY];
  if (hard >> 62n !== 1n) return null;
  // A program that raises its soft limits to the hard ones loses the last two marks.
  return [...unpack(hard), ...soft < TAG ? unpack(soft) : [EMPTY, EMPTY]];
}

export function hasMark(limits: ExactLimits, mark: number): boolean {
  return slotsOf(limits)?.includes(mark) ?? false;
}

/** The limits with one more mark, or null if they have no room for it. */
export function withMark(limits: ExactLimits, mark: number): ExactLimits | null {
  const slots = slotsOf(limits);
  if (!slots?.includes(EMPTY)) return null;
  slots[slots.indexOf(EMPTY)] = mark;
  return { hard: TAG | pack(slots[0], slots[1]), soft: pack(slots[2], slots[3]) };
}
