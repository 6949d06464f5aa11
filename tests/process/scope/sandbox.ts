// Where the Linux scenarios run: in a PID and network namespace of their own, under an init that reaps.

import process from "node:process";
import { start, until } from "../../support/children.ts";
import { isolated, NOBODY, PID_NAMESPACE } from "../../support/isolated.ts";
import { stateOf } from "../../support/puppet.ts";

export const SANDBOX_NEEDS = ["root", "namespaces", "ip", "setpriv"];

/** The shell stays as PID 1, because a command follows. */
export const SANDBOX = [
  ...PID_NAMESPACE,
  "--net",
  "sh",
  "-c",
  'ip link set lo up; "$@"; exit $?',
  "sh",
];

/** It may read the checkout wherever that is, which gives it no power over processes. */
export const ORDINARY_USER = [
  "setpriv",
  `--reuid=${NOBODY}`,
  `--regid=${NOBODY}`,
  "--clear-groups",
  "--inh-caps=+dac_read_search",
  "--ambient-caps=+dac_read_search",
  // Without this, access(2) would leave that capability out of account.
  "--securebits=+no_setuid_fixup",
];

export function asOrdinaryUser(module: URL, name: string, ...args: unknown[]) {
  return isolated(module, name, { wrap: [...SANDBOX, ...ORDINARY_USER], args });
}

export function asRoot(module: URL, name: string, ...args: unknown[]) {
  return isolated(module, name, { wrap: SANDBOX, args });
}

/** By /proc, and not by this library. A zombie does not run. */
export function runs(pid: number) {
  return !["", "Z", "X"].includes(stateOf(pid));
}

export function untilGone(...pids: number[]) {
  return until(`${pids} have gone`, () => !pids.some(runs));
}

/** A shell that runs its script once `go` is called, which gives the PID that the script prints. */
export function gated(script: string, options?: Parameters<typeof start>[1]) {
  const child = start(["sh", "-c", `read go; ${script}`], options);
  return { ...child, go: async () => (child.send("go"), Number(await child.line())) };
}

/** Inside a sandbox: runs a module's scenarios in turn, and gives each one's failure or null. */
export async function runScenarios(module: string, names: string[]) {
  const scenarios = await import(module);
  const failures: Record<string, string | null> = {};
  for (const name of names) {
    failures[name] = await Promise.resolve().then(scenarios[name]).then(
      () => null,
      (error) => error?.stack ?? String(error),
    );
  }
  // A scenario that has failed may have left a child, which would keep this process alive.
  setTimeout(() => process.exit(), 1000).unref();
  return failures;
}
