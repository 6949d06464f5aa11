// What a platform offers for finding all of a tree, beyond the links from parent to child.
// S is the backend's Subject and I is Identity. They are parameters because process.ts imports this.

/** Finds the processes of one tree that have lost their parents. */
export interface Tracker<S, I> {
  /** Whether `find` is sure to give each later child of a followed process, orphaned or not. */
  readonly findsEveryChild: boolean;
  /** Makes what this process starts from now on findable. False if it cannot. */
  follow(subject: S): boolean;
  /**
   * The processes that were started by a followed one, and possibly the followed ones too. A caller
   * that passes `isKnown` knows the followed ones, and needs neither them nor the PIDs that it names.
   */
  find(isKnown?: (pid: number) => boolean): I[];
  /** Whether it may be inside a fork. One that began before `follow` gives an unfollowed child. */
  mayBeForking?(subject: S): boolean;
  close(): void;
}

/** A point in time that the starts of processes can be held against. */
export interface Moment<S> {
  isAfterStartOf(subject: S): boolean;
}

export interface TreeBackend<S, I> {
  /** A tracker for one tree. The caller closes it. */
  track?(): Tracker<S, I>;
  /** Whether all later descendants of a new child of the caller would be found by `find`. */
  marksDescendants?(): boolean;
  /** The processes in these sessions by session ID, where that is cheaper than a scan. */
  sessionMembers?(sessions: ReadonlySet<number>): Map<number, I[]>;
  /** A text that stays the same only while nothing is forked. Null if unknown. */
  forkCounts?(): string | null;
  /** This moment, where start times are too coarse to order a fork and a signal. Null if unknown. */
  moment?(): Moment<S> | null;
  /** Whether it has exited and waits to be reaped, where the subject's `zombie` does not say. */
  isZombie?(subject: S): boolean;
  /** The PIDs that serve the caller's console, without which the caller would end too. */
  consoleHosts?(): number[];
  /** Set where a signal cannot be caught: it ends the process at once, with this exit code. */
  readonly killedExitCode?: number;
}
