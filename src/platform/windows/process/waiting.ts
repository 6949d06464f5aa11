// A wait holds a handle from start to end: the exit code is kept only while someone does.

import { NoSuchProcess } from "../../../errors.ts";
import type { ExitQueue } from "../../common/exit_queue.ts";
import { ExitWatcher } from "../../common/exit_watcher.ts";
import type { ExitCode, ExitListener, Identity, ProcessBackend } from "../../interface/process.ts";
import { C } from "../constants.ts";
import type { Windows } from "../context.ts";
import { STRUCTS } from "../layouts.ts";
import { Cell, type Handle, opened, TICKS_PER_SECOND } from "../native.ts";
import { check } from "../status.ts";
import { freshEntry, hasExited, openIdentity, queryProcess, WATCH_ACCESS } from "./subject.ts";

/** A process that is waited for, with a handle that is closed when its last user lets go. */
class Watched implements Identity {
  readonly pid: number;
  readonly stamp: number | null;
  /** Null where it was refused. */
  readonly handle: Handle | null;
  readonly #windows: Windows;
  #users = 1;

  constructor(windows: Windows, process: Identity) {
    this.pid = process.pid;
    this.stamp = process.stamp;
    this.handle = openIdentity(windows, process, WATCH_ACCESS);
    this.#windows = windows;
  }

  hold(): void {
    this.#users++;
  }

  release(): void {
    if (--this.#users === 0 && this.handle !== null) this.#windows.ntdll().NtClose(this.handle);
  }

  /** Undefined while it runs. The code is unsigned, so that it is never taken for a signal. */
  poll(): ExitCode | undefined {
    const { pid, handle } = this;
    const windows = this.#windows;
    if (handle === null) return unlessGone(() => freshEntry(windows, this)) ? undefined : null;
    if (!hasExited(windows, handle)) return undefined;
    return queryProcess(windows, { pid, handle }, C.ProcessBasicInformation, STRUCTS.basics)
      .number("exitStatus");
  }
}

function unlessGone<T>(find: () => T): T | null {
  try {
    return find();
  } catch (error) {
    if (error instanceof NoSuchProcess) return null;
    throw error;
  }
}

interface Member {
  readonly process: Watched;
  readonly handle: Handle;
  readonly exited: (code: ExitCode) => void;
}

/** One call waits for at most 64 handles, one being the wake-up event. The watcher polls the rest. */
class HandleQueue implements ExitQueue {
  readonly #windows: Windows;
  readonly #wakeUp: Handle;
  readonly #members = new Set<Member>();
  // These are fields so that they are not collected while another thread's call uses them.
  readonly #handles = new BigUint64Array(new ArrayBuffer(8 * C.MAXIMUM_WAIT_OBJECTS));
  readonly #timeout = new Cell();

  constructor(windows: Windows, wakeUp: Handle) {
    this.#windows = windows;
    this.#wakeUp = wakeUp;
  }

  static open(windows: Windows): HandleQueue | null {
    const access = C.EVENT_MODIFY_STATE | C.SYNCHRONIZE;
    const wakeUp = opened((handle) =>
      windows.ntdll().NtCreateEvent(handle, access, null, C.SynchronizationEvent, 0)
    );
    return typeof wakeUp === "number" ? null : new HandleQueue(windows, wakeUp);
  }

  add(identity: Identity, exited: (code: ExitCode) => void): (() => void) | null {
    const process = identity as Watched;
    const { handle } = process;
    const full = this.#members.size === C.MAXIMUM_WAIT_OBJECTS - 1;
    if (full || handle === null || hasExited(this.#windows, handle)) return null;
    const member = { process, handle, exited };
    this.#members.add(member);
    this.wake();
    return (): void => {
      this.#members.delete(member);
      this.wake();
    };
  }

  async dispatch(timeoutMs: number): Promise<void> {
    const waited = [...this.#members];
    this.#handles.set([this.#wakeUp, ...waited.map(({ handle }) => handle)]);
    // A handle that was closed while the other thread waits could be reused for something else.
    for (const { process } of waited) process.hold();
    try {
      const status = await this.#windows.ntdll().NtWaitForMultipleObjects(
        waited.length + 1,
        new Uint8Array(this.#handles.buffer),
        C.WaitAny,
        0,
        // A negative time counts from now.
        this.#timeout.set(-timeoutMs * TICKS_PER_SECOND / 1000).bytes,
      );
      check(status, "NtWaitForMultipleObjects");
    } finally {
      for (const { process } of waited) process.release();
    }
    this.collect();
  }

  collect(): void {
    for (const { process, exited } of this.#members) {
      const code = process.poll();
      if (code !== undefined) exited(code);
    }
  }

  wake(): void {
    this.#windows.ntdll().NtSetEvent(this.#wakeUp, null);
  }

  close(): void {
    this.#windows.ntdll().NtClose(this.#wakeUp);
  }
}

export function exitWatching(windows: Windows): ProcessBackend["watchExit"] {
  const watcher = new ExitWatcher({
    openQueue: () => HandleQueue.open(windows),
    poll: (process) => (process as Watched).poll(),
  });
  return (identity: Identity, listener: ExitListener): () => void => {
    const process = unlessGone(() => new Watched(windows, identity));
    if (process === null) {
      listener.exited(null);
      return () => {};
    }
    let held = true;
    const release = (): void => {
      if (held) process.release();
      held = false;
    };
    const stop = watcher.watch(process, {
      exited(code): void {
        release();
        listener.exited(code);
      },
      failed(error): void {
        release();
        listener.failed(error);
      },
    });
    return (): void => {
      stop();
      release();
    };
  };
}
