// The objects that Node, Deno, Bun, execa and node-pty return for a program that they started.

import { deno } from "./host.ts";

/** How a child ended: by a signal, given by name or number, or else with a code. */
export interface ChildEnd {
  readonly code: number | null;
  readonly signal: string | number | null;
}

/** The members that we use. No one kind of child has them all. */
interface AnyChild {
  /** Node, execa and Bun set one of these when they reap. */
  readonly exitCode?: number | null;
  readonly signalCode?: string | null;
  /** Node and execa. */
  once?(event: "exit", listener: () => void): unknown;
  /** Bun. */
  readonly exited?: unknown;
  /** Deno. */
  readonly status?: unknown;
  /** node-pty. */
  onExit?(listener: (end: { exitCode: number; signal?: number }) => void): unknown;
}

function recordedEnd({ exitCode = null, signalCode = null }: AnyChild): ChildEnd | null {
  return exitCode === null && signalCode === null ? null : { code: exitCode, signal: signalCode };
}

/** Whether the object says that its process has been reaped. node-pty's never says. */
export function saysReaped(child: AnyChild): boolean {
  if (!deno || !(child.status instanceof Promise)) return recordedEnd(child) !== null;
  // Deno's child has only this promise, and only inspecting shows a promise's state synchronously.
  const { inspect } = deno as unknown as { inspect(value: unknown): string };
  return !inspect(child.status).includes("<pending>");
}

/** Never rejects, and keeps no event loop alive. Null for an object that does not tell. */
export function endOf(child: AnyChild): Promise<ChildEnd | null> | null {
  const ended = recordedEnd(child);
  if (ended) return Promise.resolve(ended);
  if (typeof child.once === "function") {
    return new Promise((resolve) => child.once?.("exit", () => resolve(recordedEnd(child))));
  }
  if (child.exited instanceof Promise) {
    return child.exited.then(() => recordedEnd(child), () => null);
  }
  if (child.status instanceof Promise) return child.status.catch(() => null);
  if (typeof child.onExit !== "function") return null;
  return new Promise((resolve) =>
    child.onExit?.(({ exitCode, signal }) => resolve({ code: exitCode, signal: signal || null }))
  );
}
