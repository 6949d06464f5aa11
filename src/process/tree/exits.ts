// One open wait for each member of a tree, kept for the whole of a kill.

import { watchExit } from "../wait/exit_codes.ts";
import { atDeadline } from "../wait/waiting.ts";
import { isEndable, type Member } from "./member.ts";

/** Whoever makes one closes it. */
export class MemberExits {
  readonly #stops = new Map<Member, () => void>();
  #awaited = new Set<Member>();
  #failure: { error: unknown } | undefined;
  #wake: (() => void) | undefined;

  /** Resolves when none of these can be ended any more, or when the time is up. */
  async wait(members: readonly Member[], timeoutMs: number): Promise<void> {
    for (const member of members) if (isEndable(member)) this.#watch(member);
    this.#awaited = new Set(members.filter(isEndable));
    if (this.#awaited.size > 0 && !this.#failure) {
      let cancel = (): void => {};
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        cancel = atDeadline(timeoutMs, resolve);
      });
      cancel();
    }
    if (this.#failure) throw this.#failure.error;
  }

  close(): void {
    for (const stop of this.#stops.values()) stop();
  }

  #watch(member: Member): void {
    if (this.#stops.has(member)) return;
    const exited = (): void => {
      member.state = "gone";
      if (this.#awaited.delete(member) && this.#awaited.size === 0) this.#wake?.();
    };
    const failed = (error: unknown): void => {
      this.#failure ??= { error };
      this.#wake?.();
    };
    this.#stops.set(member, watchExit(member.identity, { exited, failed }));
  }
}
