// Running a last, synchronous step when the program exits, without changing whether or how it does.

import { builtin, deno } from "./host.ts";

interface NodeProcess {
  on(event: "exit", listener: () => void): void;
  off(event: "exit", listener: () => void): void;
  listenerCount(event: string): number;
  hasUncaughtExceptionCaptureCallback?(): boolean;
}

type Undo = () => void;

function node(): NodeProcess {
  return builtin("node:process");
}

/** Deno offers a rejection to these listeners after its own event (processUnhandledPromiseRejection). */
function nodeLayerHandlesRejections(): boolean {
  const process = node();
  return process.listenerCount("unhandledRejection") > 0 ||
    process.listenerCount("uncaughtException") > 0 ||
    process.hasUncaughtExceptionCaptureCallback?.() === true;
}

/**
 * Deno fires neither "unload" nor "exit" after an uncaught error. It fires a cancelable event, which
 * any later listener may still cancel, and then reads `defaultPrevented` to decide whether to end.
 * That read is the only moment at which the outcome is known and JavaScript still runs.
 */
function beforeDenoExit(lastStep: () => void): Undo {
  const events = globalThis as unknown as EventTarget;
  function awaitVerdict(event: Event): void {
    // Another copy of this package may have put its own getter here.
    const read = (Object.getOwnPropertyDescriptor(event, "defaultPrevented") ??
      Object.getOwnPropertyDescriptor(Event.prototype, "defaultPrevented"))?.get;
    if (!read || !event.cancelable) return;
    Object.defineProperty(event, "defaultPrevented", {
      configurable: true,
      get(): boolean {
        const prevented: boolean = read.call(event);
        const dispatched = event.eventPhase === 0;
        const handled = prevented || (event.type !== "error" && nodeLayerHandlesRejections());
        if (dispatched && !handled) lastStep();
        return prevented;
      },
    });
  }
  const listeners = Object.entries({
    unload: () => lastStep(),
    error: awaitVerdict,
    unhandledrejection: awaitVerdict,
  });
  for (const [type, listener] of listeners) events.addEventListener(type, listener);
  return () => {
    for (const [type, listener] of listeners) events.removeEventListener(type, listener);
  };
}

/** Runs the step at a normal end, at an explicit exit and after an uncaught error. */
export function beforeExit(lastStep: () => void): Undo {
  const listener = (): void => lastStep();
  node().on("exit", listener);
  const undoDeno = deno && beforeDenoExit(lastStep);
  return () => {
    node().off("exit", listener);
    undoDeno?.();
  };
}
