import process from "node:process";
import { test as nodeTest } from "node:test";
import { lacks } from "./needs.ts";

const TIMEOUT_MS = 240_000;

type Body = () => unknown;

/**
 * node:test's `test`, with one time limit on all runtimes. A test without `needs` must pass on
 * every platform. `needs` names programs, keys of PROBES in needs.ts, "linux", or "posix" for any Unix; a list
 * without "posix" is for Linux alone. A test that lacks something is skipped, except in CI on
 * Linux, where it fails.
 */
export function test(name: string, body: Body): void;
export function test(name: string, needs: string[], body: Body): void;
export function test(name: string, ...rest: [Body] | [string[], Body]) {
  const [needs, body] = rest.length === 1 ? [[], rest[0]] : rest;
  const missing = lacks(needs);
  const maySkip = !(process.env.CI && process.platform === "linux");
  const skip = missing !== "" && maySkip && `needs ${missing}`;
  nodeTest(name, { timeout: TIMEOUT_MS, skip }, async () => {
    if (missing) throw new Error(`This test needs ${missing}`);
    await body();
  });
}
