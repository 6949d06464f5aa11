// What each part of the contract is given.

import { assert } from "@std/assert";
import type { Backend } from "../../src/platform/interface/backend.ts";

export interface Contract {
  /** The system that the backend serves, as Node names it. */
  os: string;
  backend: Backend;
  /** Whether `wait()` may give null for a child that the runtime has been quicker to reap. */
  losesExitCodes: boolean;
  /** Whether a name from FEATURES must work. */
  has(feature: string): boolean;
  /** Registers a test, if the backend has these features. */
  check(name: string, features: string[], body: () => unknown): void;
}

export const MIB = 2 ** 20;

export function assertBetween(value: number, low: number, high: number, what = "the value") {
  assert(value >= low && value <= high, `${what} is ${value}, not from ${low} to ${high}`);
}

export function assertNear(value: number, expected: number, slack: number, what?: string) {
  assertBetween(value, expected - slack, expected + slack, what);
}

/** Every value is a finite number of zero or more, or null if its key is among `nullable`. */
export function assertFigures(record: object, required: string[], nullable: string[] = []) {
  const keys = [...required, ...nullable].sort().join();
  assert(Object.keys(record).sort().join() === keys, `${Object.keys(record)} are not ${keys}`);
  for (const [key, value] of Object.entries(record)) {
    if (value === null && nullable.includes(key)) continue;
    assert(Number.isFinite(value) && value >= 0, `${key} is ${value}`);
  }
}

export function assertAscending(values: number[]) {
  assert(values.every((value, index) => index === 0 || values[index - 1] < value), `${values}`);
}

export function pidsOf(processes: Iterable<{ pid: number }>) {
  return [...processes].map(({ pid }) => pid);
}

export function ascending(values: number[]) {
  return [...values].sort((a, b) => a - b);
}
