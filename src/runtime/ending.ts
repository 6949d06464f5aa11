// Running a last, synchronous step however the program ends, without changing whether or how it ends.

import { builtin, deno } from "./host.ts";

type Listener = (name: string, listener: unknown) => void;

interface NodeProcess {
  on(event: string, listener: Listener): void;
  off(event: string, listener: Listener): void;
  listenerCount(event: string): number;
  hasUncaughtExceptionCaptureCallback?(): boolean;
  stdin: { isRaw?: boolean; setRawMode(raw: boolean): void };
}

type DenoInternals = { internal: symbol } & Record<symbol, { core?: { resources?(): object } }>;

type Undo = () => void;

/** How long a signal that the program has sent to itself may take to end it. */
const DYING_MS = 1000;

function node(): NodeProcess {
  return builtin("node:process");
}

/** Only the main thread is told of signals, and only it can see the program's listeners. */
export function isMainThread(): boolean {
  if (deno) return !("WorkerGlobalScope" in globalThis);
  return builtin<{ isMainThread: boolean }>("node:worker_threads").isMainThread;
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
  if (deno) return beforeDenoExit(lastStep);
  const listener = (): void => lastStep();
  node().on("exit", listener);
  return () => node().off("exit", listener);
}

/**
 * Deno has no public way to ask whether `Deno.addSignalListener` was called, but it holds one resource
 * for each signal that has any listener. Undefined if this version does not show its resources.
 */
function signalsBoundByDeno(): number | undefined {
  const internals = deno as unknown as DenoInternals;
  const resources = internals[internals.internal]?.core?.resources?.();
  return resources && Object.values(resources).filter((kind) => kind === "signal").length;
}

/** Adds or removes a listener, and tells whether that was the signal's only one. */
function isOnlyListener(change: () => void): boolean {
  const before = deno && signalsBoundByDeno();
  change();
  return !deno || signalsBoundByDeno() !== before;
}

/**
 * Call this for a signal that is ignored, when listening for another. With its first listener Deno
 * takes over SIGHUP, SIGINT and SIGTERM together and for good, and gives each its default action.
 */
export function keepIgnored(signal: string): void {
  type Signals = { addSignalListener(signal: string, listener: () => void): void };
  (deno as unknown as Signals | undefined)?.addSignalListener(signal, () => {});
}

/**
 * Stands in for a signal's default action: runs a last step, and then ends the program by that signal.
 *
 * It listens only while the program itself does not. A program with a listener decides for itself
 * whether to end, and one that counts listeners to decide (as the signal-exit package does) finds
 * its own alone.
 */
export class DefaultSignalAction {
  readonly #signal: string;
  readonly #lastStep: () => void;
  readonly #raise: () => void;
  #listening = false;
  #stopped = false;
  /** Deno also calls a listener that was added while it was calling the signal's other listeners. */
  #addedJustNow = false;

  /** `raise` sends the signal to this process. */
  constructor(signal: string, lastStep: () => void, raise: () => void) {
    this.#signal = signal;
    this.#lastStep = lastStep;
    this.#raise = raise;
    node().on("newListener", this.#onNewListener);
    node().on("removeListener", this.#onRemoveListener);
    this.refresh();
  }

  /** Listens if nobody else does. Nothing announces `Deno.removeSignalListener`, so call it often. */
  refresh(): void {
    if (this.#isWanted() && !isOnlyListener(() => this.#listen())) this.#stepAside();
  }

  stop(): void {
    this.#stopped = true;
    node().off("newListener", this.#onNewListener);
    node().off("removeListener", this.#onRemoveListener);
    this.#stepAside();
  }

  #isWanted(): boolean {
    return !this.#stopped && node().listenerCount(this.#signal) === 0;
  }

  #listen(): void {
    this.#listening = true;
    node().on(this.#signal, this.#onSignal);
  }

  #stepAside(): void {
    if (this.#listening) node().off(this.#signal, this.#onSignal);
    this.#listening = false;
  }

  readonly #onNewListener: Listener = (name, listener) => {
    if (name !== this.#signal || listener === this.#onSignal) return;
    // The new listener is not in place yet, and the signal must not be left without one.
    queueMicrotask(() => {
      if (node().listenerCount(name) > 1) this.#stepAside();
    });
  };

  readonly #onRemoveListener: Listener = (name, listener) => {
    if (name !== this.#signal || listener === this.#onSignal || !this.#isWanted()) return;
    this.#addedJustNow = true;
    queueMicrotask(() => this.#addedJustNow = false);
    this.#listen();
    // A program often removes its listener in order to raise the signal again and die of it. Signal
    // listeners do not keep the event loop alive, so this gives it the turns that delivery takes.
    setTimeout(() => setTimeout(() => {}, 10), 10);
  };

  readonly #onSignal = (): void => {
    if (this.#addedJustNow || node().listenerCount(this.#signal) > 1) return;
    if (!isOnlyListener(() => this.#stepAside())) {
      // The program's own listener runs next, and may remove itself.
      return void setTimeout(() => this.refresh());
    }
    try {
      this.#lastStep();
      // Node's own handler, which a listener displaces for good, leaves raw mode (ResetStdio in node.cc).
      if (!deno && node().stdin.isRaw) node().stdin.setRawMode(false);
    } finally {
      this.#raise();
      // Deno takes the default action on another thread, and the program must not run on meanwhile.
      if (deno) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, DYING_MS);
    }
  };
}
