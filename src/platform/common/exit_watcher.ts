// Waiting for exits: one kernel queue for all waits, and polling for those that it cannot take.

import type { ExitCode, ExitListener, Identity } from "../interface/process.ts";
import { isExhaustion } from "./exhaustion.ts";
import { type ExitQueue, type QueueService, serveQueue } from "./exit_queue.ts";

export interface ExitSource {
  /** Null where the kernel has no queue, or the caller no descriptor for one. */
  openQueue(): ExitQueue | null;
  /** Undefined while the process runs. */
  poll(process: Identity): ExitCode | undefined;
}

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
  /** Open for as long as a watch is queued. */
  #open: { queue: ExitQueue; service: QueueService } | null = null;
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
    const queue = this.#open?.queue ?? this.#source.openQueue();
    if (queue === null) return false;
    let remove: (() => void) | null = null;
    try {
      remove = queue.add(watch.process, (code) => {
        if (this.#forget(watch)) watch.listener.exited(code);
      });
    } finally {
      if (!this.#open && remove === null) queue.close();
    }
    if (remove === null) return false;
    this.#queued.set(watch, remove);
    this.#open ??= { queue, service: serveQueue(queue, (error) => this.#failQueued(error)) };
    this.#open.service.added?.();
    return true;
  }

  #failQueued(error: unknown): void {
    for (const watch of [...this.#queued.keys()]) this.#fail(watch, error);
  }

  #poll(watch: Watch): void {
    let code: ExitCode | undefined;
    try {
      code = this.#source.poll(watch.process);
    } catch (error) {
      // The process is still there to be waited for when the caller has descriptors again.
      if (!isExhaustion(error)) this.#fail(watch, error);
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
      if (this.#queued.size === 0) {
        this.#open?.service.stop();
        this.#open = null;
      }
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
