// What a platform offers a ProcessScope, beyond parent links, sessions and the environment.

import type { Identity, Subject } from "./process.ts";

/** A set of processes that the kernel keeps, and that their later descendants join by birth. */
export interface Job<S extends Subject = Subject> {
  /** False if the kernel refuses. */
  follow(subject: S): boolean;
  find(): Identity[];
  /** Ends what is still in it, if it was opened with `killOnClose`. */
  close(): void;
}

/** A process, or the process group of that number. The group need not exist yet. */
export interface TetherTarget {
  readonly pid: number;
  readonly group: boolean;
}

export interface ScopeBackend<S extends Subject = Subject> {
  /** With `killOnClose` its members also end when the caller does, in whatever way. */
  openJob?(killOnClose: boolean): Job<S>;
  /**
   * Has the kernel send SIGKILL to the target when the caller ends, in whatever way, and never to a
   * later owner of the number. Returns the function that undoes it, or null if the kernel refuses.
   */
  tether?(target: TetherTarget): (() => void) | null;
  /** Whether a group's tether ends the whole group, and not its leader alone. */
  tethersWholeGroups?(): boolean;
}
