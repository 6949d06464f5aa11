// Time limits and aborts, around the backend's exit events.

import { checkDuration, checkOptions, wrongType } from "../../arguments.ts";
import type { ExitCode, Identity } from "../../platform/interface/process.ts";
import { isKnownToHaveExited } from "../identity.ts";
import { watchExitCode } from "./exit_codes.ts";

/** setTimeout fires after 1 ms if it is given a longer delay than this. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** How long a watch may take to report an exit that has happened. */
const LATE_REPORT_MS = 250;

/** How a wait may end early. */
export interface WaitOptions {
  /** The longest to wait. Without it there is no limit. */
  timeoutMs?: number;
  /** Ends the wait, which rejects with the abort reason. */
  signal?: AbortSignal;
}

/** WaitOptions after checking. */
export interface WaitLimits {
  timeoutMs: number;
  signal?: AbortSignal;
}

export function checkWaitOptions(options: WaitOptions | undefined): WaitLimits {
  const { timeoutMs = Infinity, signal } = checkOptions(options);
  if (signal !== undefined && typeof signal?.throwIfAborted !== "function") {
    throw wrongType("signal", "an AbortSignal", signal);
  }
  return { timeoutMs: checkDuration("timeoutMs", timeoutMs), signal };
}

/** Calls `expire` once the time has really passed. Returns the function that cancels it. */
export function atDeadline(timeoutMs: number, expire: () => void): () => void {
  if (timeoutMs === Infinity) return () => {};
  const deadline = performance.now() + timeoutMs;
  const arm = (delayMs: number): ReturnType<typeof setTimeout> =>
    setTimeout(() => {
      const left = deadline - performance.now();
      if (left > 0) timer = arm(left);
      else expire();
    }, Math.min(Math.ceil(delayMs), LONGEST_TIMER_MS));
  let timer = arm(timeoutMs);
  return () => clearTimeout(timer);
}

/** Reports each exit by its index, and resolves when all have exited or the time is up. */
export async function waitForExits(
  processes: readonly Identity[],
  { timeoutMs, signal }: WaitLimits,
  exited: (index: number, code: ExitCode) => void,
): Promise<void> {
  signal?.throwIfAborted();
  if (processes.length === 0) return;
  const cleanups: (() => void)[] = [];
  try {
    await new Promise<void>((resolve, reject) => {
      const awaited = new Set(processes.keys());
      let ended = false;
      const failed = (error: unknown): void => {
        ended = true;
        reject(error);
      };
      const guarded = (step: () => void): void => {
        try {
          if (!ended) step();
          if (awaited.size === 0) resolve();
        } catch (error) {
          failed(error);
        }
      };
      // After a busy event loop, this timer can fire before an exit that happened in time has been
      // reported. Only its watch has the code, so such a process is waited for a little longer.
      const expire = (): void => {
        for (const index of awaited) {
          if (!isKnownToHaveExited(processes[index])) awaited.delete(index);
        }
        cleanups.push(atDeadline(LATE_REPORT_MS, resolve));
      };
      const abort = (): void => failed(signal?.reason);
      signal?.addEventListener("abort", abort);
      cleanups.push(() => signal?.removeEventListener("abort", abort));
      cleanups.push(atDeadline(timeoutMs, () => guarded(expire)));
      for (const [index, process] of processes.entries()) {
        if (ended) return;
        const report = (code: ExitCode): void =>
          guarded(() => {
            awaited.delete(index);
            exited(index, code);
          });
        cleanups.push(watchExitCode(process, { exited: report, failed }));
      }
    });
  } finally {
    for (const cleanup of cleanups) cleanup();
  }
}
