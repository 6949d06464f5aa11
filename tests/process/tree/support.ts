// Helpers for scenarios that run in a private PID namespace, and read /proc without the library.

import { assertEquals } from "@std/assert";
import { readdirSync, readFileSync } from "node:fs";
import { isolated, type IsolatedOptions, PID_NAMESPACE } from "../../support/isolated.ts";
import { type Puppet, stateOf, withPuppet } from "../../support/puppet.ts";

/** No network either. A shell as the first process reaps the orphans. */
export const TREE_NAMESPACE = [...PID_NAMESPACE, "--net", "sh", "-c", '"$@"; exit $?', "sh"];

export function inNamespace(module: URL, name: string, options: IsolatedOptions = {}) {
  return isolated(module, name, { ...options, wrap: [...TREE_NAMESPACE, ...options.wrap ?? []] });
}

/** A file's text, or "" if it is not there. */
export function textOf(path: string) {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

/** Every process in the namespace that has not exited, or only those with this name. */
export function living(name?: string) {
  return readdirSync("/proc").map(Number).filter(Boolean)
    .filter((pid) => !["", "Z", "X"].includes(stateOf(pid)))
    .filter((pid) => name === undefined || textOf(`/proc/${pid}/comm`) === `${name}\n`)
    .sort((a, b) => a - b);
}

export function childrenOf(pid: number) {
  return textOf(`/proc/${pid}/task/${pid}/children`).split(" ").filter(Boolean).map(Number);
}

/** The signals that wait for a process that blocks them. */
export function pendingSignals(pid: number) {
  const mask = BigInt(`0x${/^ShdPnd:\s*(\w+)/m.exec(textOf(`/proc/${pid}/status`))![1]}`);
  return Array.from({ length: 64 }, (_, bit) => bit + 1).filter((n) => mask >> BigInt(n - 1) & 1n);
}

export function fileLocksLimit(pid: number) {
  return /^Max file locks +(\w+) +(\w+)/m.exec(textOf(`/proc/${pid}/limits`))!.slice(1);
}

/** Runs `use` with a puppet that only a signal ends. Afterwards, just those live that did before. */
export async function withDoomedTree(use: (puppet: Puppet) => Promise<void>, command?: string[]) {
  const before = living();
  await withPuppet(async (puppet) => {
    await puppet.tell("stay");
    await use(puppet);
    assertEquals(living(), before);
  }, command);
}
