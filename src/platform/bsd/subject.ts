// Processes on systems that know them only by PID: macOS and the BSDs.

import { NoSuchProcess, ZombieProcess } from "../../errors.ts";
import { type Identity, sameStart, type Subject } from "../interface/process.ts";

/** What the process record says of a PID. */
export interface PidRecord extends Identity {
  readonly zombie: boolean;
}

export interface RecordSource<R extends PidRecord> {
  /** Reads the record of whichever process has the PID now; null if none has. */
  find(pid: number): R | null;
  readonly stampSlack?: number;
}

/** A zombie may have lost its stamp. A live process under its PID is then another process. */
export function isSameProcess(
  earlier: Identity & { readonly zombie?: boolean },
  later: PidRecord,
  stampSlack?: number,
): boolean {
  return (later.zombie || !earlier.zombie) && sameStart(earlier, later, stampSlack);
}

/**
 * These systems have no handle that keeps a PID from being reused. So after each call that takes
 * the PID, the record is read again to check that it is still the same process.
 */
export class PidSubject<R extends PidRecord> implements Subject {
  readonly pid: number;
  readonly stamp: number | null;
  readonly zombie: boolean;
  /** The record as it was when the process was found. */
  readonly record: R;
  readonly #source: RecordSource<R>;
  #cache: Map<string, unknown> | undefined;

  constructor(source: RecordSource<R>, record: R) {
    this.pid = record.pid;
    this.stamp = record.stamp;
    this.zombie = record.zombie;
    this.record = record;
    this.#source = source;
  }

  /** The record as it is now. Throws NoSuchProcess if the process has gone. */
  lookAgain(): R {
    const now = this.#source.find(this.pid);
    if (now === null) throw new NoSuchProcess(this.pid);
    if (isSameProcess(this, now, this.#source.stampSlack)) return now;
    throw new NoSuchProcess(this.pid, "has exited, and another process now has its PID");
  }

  /**
   * Reads and caches something that a zombie no longer has; `fact` names it in errors. If the
   * process has exited or lost its PID by the end, that error replaces whatever `read` gave.
   */
  fetch<T>(fact: string, read: () => T): T {
    if (this.#cache?.has(fact)) return this.#cache.get(fact) as T;
    if (this.record.zombie) throw new ZombieProcess(this.pid, fact);
    let value: T;
    try {
      value = read();
    } finally {
      this.#requireAlive(fact);
    }
    (this.#cache ??= new Map()).set(fact, value);
    return value;
  }

  #requireAlive(fact: string): void {
    if (this.lookAgain().zombie) throw new ZombieProcess(this.pid, fact);
  }

  close(): void {
    this.#cache = undefined;
  }
}
