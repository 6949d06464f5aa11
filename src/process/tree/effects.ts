// What a signal does to the process that gets it (signal(7)).

import { AccessDenied, Unsupported } from "../../errors.ts";
import type { Subject } from "../../platform/interface/process.ts";
import { processBackend } from "../../platform/select.ts";
import { hasExited } from "../identity.ts";

/** The signals that by default neither end nor stop a process. */
const HARMLESS = ["SIGCHLD", "SIGCONT", "SIGURG", "SIGWINCH", "SIGINFO"];

/** Whether a process has no say in what the signal does, so it cannot start a helper in answer. */
export function isUncatchable(signal: number): boolean {
  const { signals, tree } = processBackend();
  return signal === signals.SIGKILL || signal === signals.SIGSTOP ||
    tree?.killedExitCode !== undefined;
}

/** Whether the signal stops a process that does not catch it. */
export function isStopSignal(signal: number): boolean {
  const { SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU } = processBackend().signals;
  return [SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU].includes(signal);
}

/** Whether the signal is sure to end the process. */
export function isFatalTo(subject: Subject, signal: number): boolean {
  const { calls, signals } = processBackend();
  if (signal === 0 || isStopSignal(signal)) return false;
  if (HARMLESS.some((name) => signals[name] === signal)) return false;
  if (isUncatchable(signal)) return true;
  if (!calls.sigmasks || hasExited(subject)) return false;
  try {
    const { blocked, ignored, caught } = calls.sigmasks(subject, true);
    return ![blocked, ignored, caught].some((set) => set?.has(signal));
  } catch (error) {
    // gVisor shows no masks. The signal is sent all the same.
    if (!(error instanceof Unsupported || error instanceof AccessDenied)) throw error;
    return false;
  }
}
