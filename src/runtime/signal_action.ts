// Running a last, synchronous step before a signal ends the program, without changing whether it does.

import { builtin, deno } from "./host.ts";

type Listener = (event: string, listener: unknown) => void;

interface NodeProcess {
  on(event: string, listener: Listener): void;
  prependListener(event: string, listener: Listener): void;
  off(event: string, listener: Listener): void;
  listenerCount(event: string): number;
  kill(...args: unknown[]): unknown;
  stdin: { isRaw?: boolean; setRawMode(raw: boolean): void };
}

type DenoInternals = { internal: symbol } & Record<symbol, { core?: { resources?(): object } }>;

/** How long a signal that the program has sent to itself may take to end it. */
const DYING_MS = 1000;
const TURN_MS = 10;

/** Bun's `process` emits "newListener" but never "removeListener". */
const REMOVALS_ARE_SILENT = "Bun" in globalThis;

function node(): NodeProcess {
  return builtin("node:process");
}

/** Only the main thread is told of signals, and only it can see the program's listeners. */
export function isMainThread(): boolean {
  if ("WorkerGlobalScope" in globalThis) return false;
  return builtin<{ isMainThread: boolean }>("node:worker_threads").isMainThread;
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
 * A program with a listener of its own decides for itself whether to end, and may count the listeners
 * to decide, as the signal-exit package does. So this one steps aside while the program listens, and
 * returns when it stops. Where nothing announces that, it steps aside only during each delivery.
 */
export class DefaultSignalAction {
  readonly #signal: string;
  readonly #lastStep: () => void;
  readonly #raise: () => void;
  #listening = false;
  #stopped = false;
  /** Deno also calls a listener that was added while it was calling the signal's other listeners. */
  #returnedJustNow = false;

  /** `raise` sends the signal to this process. */
  constructor(signal: string, lastStep: () => void, raise: () => void) {
    this.#signal = signal;
    this.#lastStep = lastStep;
    this.#raise = raise;
    node().on("newListener", this.#onNewListener);
    node().on("removeListener", this.#onRemoveListener);
    this.refresh();
  }

  /** Listens if it should. Nothing announces `Deno.removeSignalListener`, so call this now and then. */
  refresh(): void {
    if (this.#stopped || this.#listening) return;
    if (this.#programListens() && !REMOVALS_ARE_SILENT) return;
    if (!isOnlyListener(() => this.#listen())) this.#stepAside();
  }

  stop(): void {
    this.#stopped = true;
    node().off("newListener", this.#onNewListener);
    node().off("removeListener", this.#onRemoveListener);
    this.#stepAside();
  }

  #programListens(): boolean {
    return node().listenerCount(this.#signal) > (this.#listening ? 1 : 0);
  }

  /** It goes first, because a listener that is called before it may have removed itself. */
  #listen(): void {
    this.#listening = true;
    node().prependListener(this.#signal, this.#onSignal);
  }

  #stepAside(): void {
    if (this.#listening) node().off(this.#signal, this.#onSignal);
    this.#listening = false;
  }

  /** A program often removes its listener in order to raise the signal again and die of it. */
  #returnIfAlone(): void {
    if (this.#stopped || this.#listening || this.#programListens()) return;
    this.#returnedJustNow = true;
    queueMicrotask(() => this.#returnedJustNow = false);
    this.#listen();
    // A signal listener does not keep the event loop alive for the turns that delivery takes.
    setTimeout(() => setTimeout(() => {}, TURN_MS), TURN_MS);
  }

  /** Leaves this delivery to the program's own listeners, which are called next. */
  #yieldToProgram(): void {
    const process = node();
    const { kill } = process;
    this.#stepAside();
    // One of them may raise the signal again before it returns, and nothing else would tell us.
    process.kill = (...args) => (this.#returnIfAlone(), kill.apply(process, args));
    queueMicrotask(() => {
      process.kill = kill;
      this.refresh();
    });
  }

  readonly #onNewListener: Listener = (event, listener) => {
    if (event !== this.#signal || listener === this.#onSignal) return;
    // The new listener is not in place yet, and the signal must not be left without one.
    queueMicrotask(() => {
      if (this.#programListens()) this.#stepAside();
      this.refresh();
    });
  };

  readonly #onRemoveListener: Listener = (event, listener) => {
    if (event === this.#signal && listener !== this.#onSignal) this.#returnIfAlone();
  };

  readonly #onSignal = (): void => {
    if (this.#returnedJustNow) return;
    if (this.#programListens()) return this.#yieldToProgram();
    if (!isOnlyListener(() => this.#stepAside())) {
      // A listener from `Deno.addSignalListener` is called next, and may remove itself.
      return queueMicrotask(() => this.refresh());
    }
    this.#die();
  };

  #die(): void {
    try {
      this.#lastStep();
      // Node's own handler, which any listener displaces, leaves raw mode (ResetStdio in node.cc).
      if (!deno && node().stdin.isRaw) node().stdin.setRawMode(false);
    } finally {
      this.#raise();
      // Deno takes the default action on another thread, and the program must not run on meanwhile.
      if (deno) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, DYING_MS);
    }
  }
}
