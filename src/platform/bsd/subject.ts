// Processes on systems that know them only by PID: macOS and the BSDs.

import { NoSuchProcess, ZombieProcess } from "../../errors.ts";
import { type Identity, sameStart, type Subject } from "../interface/process.ts";

/** What the process record says of a PID. */
export interface Sighting extends Identity {
  readonly zombie: boolean;
}

export interface Lookout<R extends Sighting> {
  /** Reads the record of whichever process has the PID now; null if none has. */
  find(pid: number): R | null;
  readonly stampSlack?: number;
}

/** A zombie may have no stamp, but it never comes back to life. */
export function isSameProcess(
  earlier: Identity & { readonly zombie?: boolean },
  later: Sighting,
  stampSlack?: number,
): boolean {
  return (later.zombie || !earlier.zombie) && sameStart(earlier, later, stampSlack);
}

/** Nothing pins a process here, so each further call by its PID is followed by another look. */
export class PidSubject<R extends Sighting> implements Subject {
  readonly pid: number;
  readonly stamp: number | null;
  readonly zombie: boolean;
  /** As it was when the process was found. */
  readonly record: R;
  readonly #lookout: Lookout<R>;
  #kept: Map<string, unknown> | undefined;

  constructor(lookout: Lookout<R>, record: R) {
    this.pid = record.pid;
    this.stamp = record.stamp;
    this.zombie = record.zombie;
    this.record = record;
    this.#lookout = lookout;
  }

  /** The record as it is now. Throws NoSuchProcess if the process has gone. */
  lookAgain(): R {
    const now = this.#lookout.find(this.pid);
    if (now === null) throw new NoSuchProcess(this.pid);
    if (isSameProcess(this, now, this.#lookout.stampSlack)) return now;
    throw new NoSuchProcess(this.pid, "has exited, and another process now has its PID");
  }

  /**
   * Reads, once, a fact that a zombie no longer has. Whether `read` returns or throws, that counts
   * only if the process is still itself and alive afterwards; `fact` names it in the error.
   */
  fetch<T>(fact: string, read: () => T): T {
    if (this.#kept?.has(fact)) return this.#kept.get(fact) as T;
    if (this.record.zombie) throw new ZombieProcess(this.pid, fact);
    let value: T;
    try {
      value = read();
    } finally {
      this.#requireAlive(fact);
    }
    (this.#kept ??= new Map()).set(fact, value);
    return value;
  }

  #requireAlive(fact: string): void {
    if (this.lookAgain().zombie) throw new ZombieProcess(this.pid, fact);
  }

  close(): void {
    this.#kept = undefined;
  }
}
