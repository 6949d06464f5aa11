import { yieldBriefly } from "../../runtime/host.ts";

/** A bound on the time that several synchronous waits may take together. */
export class Patience {
  #leftMs: number;

  constructor(totalMs: number) {
    this.#leftMs = totalMs;
  }

  get isSpent(): boolean {
    return this.#leftMs <= 0;
  }

  /** Lets the process that is waited for have the CPU for a moment. */
  pause(): void {
    const start = performance.now();
    yieldBriefly();
    this.#leftMs -= performance.now() - start;
  }
}
