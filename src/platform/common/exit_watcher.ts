// Waiting for exits: one kernel queue on one thread for all waits, and a timer for the rest.

import { SystemCallError } from "../../errors.ts";
import type { ExitCode, ExitListener, Identity } from "../interface/process.ts";

/** A kernel facility that reports exits: epoll over pidfds, kqueue. */
export interface ExitQueue {
  /**
   * Starts watching and returns the function that stops it, which is called in every case, after
   * an exit too. Null if it cannot, for want of descriptors or because the process is gone.
   */
  add(process: Identity, exited: (code: ExitCode) => void): (() => void) | null;
  /** Blocks another thread until something happens or the time is up, then reports the exits. */
  dispatch(timeoutMs: number): Promise<void>;
  /** Makes the pending `dispatch` end now. */
  wake(): void;
  close(): void;
}

export interface ExitSource {
  /** Null where the kernel has no queue, or the caller no descriptor for one. */
  openQueue(): ExitQueue | null;
  /** Undefined while the process runs. */
  poll(process: Identity): ExitCode | undefined;
}

/** A runtime's exit waits for a blocked native call, so none may block for long. */
const BLOCK_MS = 200;
const FIRST_POLL_MS = 1;
const SLOWEST_POLL_MS = 50;
/** Polling rests this many times as long as it worked, so that many waits stay cheap. */
const REST_FACTOR = 20;

interface Watch {
  readonly process: Identity;
  readonly listener: ExitListener;
}

export class ExitWatcher {
  readonly #source: ExitSource;
  readonly #queued = new Map<Watch, () => void>();
  readonly #polled = new Set<Watch>();
  #queue: ExitQueue | null = null;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(source: ExitSource) {
    this.#source = source;
  }

  /** Serves `ProcessBackend.watchExit`. */
  watch(process: Identity, listener: ExitListener): () => void {
    const watch = { process, listener };
    if (!this.#enqueue(watch)) {
      this.#polled.add(watch);
      this.#poll(watch);
      this.#schedule(FIRST_POLL_MS);
    }
    return () => void this.#forget(watch);
  }

  #enqueue(watch: Watch): boolean {
    const idle = this.#queue === null;
    const queue = this.#queue ?? this.#source.openQueue();
    if (queue === null) return false;
    let remove: (() => void) | null = null;
    try {
      remove = queue.add(watch.process, (code) => {
        if (this.#forget(watch)) watch.listener.exited(code);
      });
    } finally {
      if (idle && remove === null) queue.close();
    }
    if (remove === null) return false;
    this.#queued.set(watch, remove);
    if (idle) this.#serve(queue);
    return true;
  }

  async #serve(queue: ExitQueue): Promise<void> {
    this.#queue = queue;
    try {
      while (this.#queued.size > 0) await queue.dispatch(BLOCK_MS);
    } catch (error) {
      for (const watch of [...this.#queued.keys()]) this.#fail(watch, error);
    } finally {
      this.#queue = null;
      queue.close();
    }
  }

  #poll(watch: Watch): void {
    let code: ExitCode | undefined;
    try {
      code = this.#source.poll(watch.process);
    } catch (error) {
      // The process is still there to be waited for when the caller has descriptors again.
      if (!isShortage(error)) this.#fail(watch, error);
    }
    if (code !== undefined && this.#forget(watch)) watch.listener.exited(code);
  }

  #schedule(delayMs: number): void {
    if (this.#timer !== undefined || this.#polled.size === 0) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      const start = performance.now();
      for (const watch of this.#polled) this.#poll(watch);
      const rest = (performance.now() - start) * REST_FACTOR;
      this.#schedule(Math.max(Math.min(delayMs * 2, SLOWEST_POLL_MS), rest));
    }, delayMs);
  }

  #fail(watch: Watch, error: unknown): void {
    if (this.#forget(watch)) watch.listener.failed(error);
  }

  /** False if the watch had already ended. */
  #forget(watch: Watch): boolean {
    const remove = this.#queued.get(watch);
    if (remove) {
      this.#queued.delete(watch);
      remove();
      if (this.#queued.size === 0) this.#queue?.wake();
      return true;
    }
    if (!this.#polled.delete(watch)) return false;
    if (this.#polled.size === 0) {
      clearTimeout(this.#timer);
      this.#timer = undefined;
    }
    return true;
  }
}

/** Whether the caller is out of descriptors or memory, which says nothing of the process. */
export function isShortage(error: unknown): boolean {
  return error instanceof SystemCallError && ["EMFILE", "ENFILE", "ENOMEM"].includes(error.code);
}
