// One set of exit and signal listeners for all open scopes, in place only while there is one.

import { Unsupported } from "../../errors.ts";
import { backend, processBackend } from "../../platform/select.ts";
import { beforeExit } from "../../runtime/before_exit.ts";
import { ownPid } from "../../runtime/host.ts";
import { DefaultSignalAction, isMainThread, keepIgnored } from "../../runtime/signal_action.ts";
import { Process } from "../process.ts";

const ENDING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

const sweeps = new Set<() => void>();
let listeners: { stopExit(): void; signals: DefaultSignalAction[] } | undefined;

function sweepAll(): void {
  for (const sweep of sweeps) {
    try {
      sweep();
    } catch {
      // An error here would change how the caller ends, and would cost the other scopes their turn.
    }
  }
}

/** Covers the signals that would end the caller without its exit listeners being called. */
function coverSignals(): DefaultSignalAction[] {
  // A job ends with the caller anyway. PID 1 does not die of these signals (pid_namespaces(7)).
  if (backend().scope?.openJob || ownPid() === 1 || !isMainThread()) return [];
  const ignored = ignoredSignals();
  const { signals } = processBackend();
  return ENDING_SIGNALS.flatMap((name) => {
    const raise = (): void => new Process().sendSignal(name);
    if (!ignored.has(signals[name])) return new DefaultSignalAction(name, sweepAll, raise);
    keepIgnored(name);
    return [];
  });
}

function ignoredSignals(): ReadonlySet<number> {
  try {
    return new Process().sigmasks().ignored;
  } catch (error) {
    if (error instanceof Unsupported) return new Set();
    throw error;
  }
}

/** Calls `sweep` just before the caller ends. Returns the function that undoes that. */
export function killOnExit(sweep: () => void): () => void {
  listeners ??= { signals: coverSignals(), stopExit: beforeExit(sweepAll) };
  for (const action of listeners.signals) action.refresh();
  sweeps.add(sweep);
  return () => {
    sweeps.delete(sweep);
    if (sweeps.size > 0 || !listeners) return;
    listeners.stopExit();
    for (const action of listeners.signals) action.stop();
    listeners = undefined;
  };
}
