// A kernel's queue of exits, and the three ways of learning that it has something to report.

import { canBlockElsewhere, watchReadable } from "../../ffi/poll.ts";
import type { ExitCode, Identity } from "../interface/process.ts";

/** A kernel facility that reports exits: epoll over pidfds, kqueue, a set of handles. */
export interface ExitQueue {
  /** Readable while there are exits to report. Windows has none. */
  readonly descriptor?: number;
  /**
   * Starts watching and returns the function that stops it, which is called in every case, after
   * an exit too. Null if it cannot, for want of descriptors or because the process is gone.
   */
  add(process: Identity, exited: (code: ExitCode) => void): (() => void) | null;
  /** Reports the exits that have happened, without blocking. */
  collect(): void;
  /** Blocks another thread until something happens or the time is up, then reports the exits. */
  dispatch(timeoutMs: number): Promise<void>;
  /** Makes the pending `dispatch` end now. */
  wake(): void;
  close(): void;
}

export interface QueueService {
  /** Says that a watch was added, so an exit is likely soon. */
  added?(): void;
  /** Stops the service and closes the queue. */
  stop(): void;
}

type Fail = (error: unknown) => void;

/** A runtime's exit waits for a blocked native call, so none may block for long. */
const BLOCK_MS = 200;
/** The timer's period grows with the age of the newest wait, from 1 ms up to this. */
const SLOWEST_TICK_MS = 20;
const AGE_PER_TICK = 8;

function serveByThread(queue: ExitQueue, fail: Fail): QueueService {
  let serving = true;
  async function serve(): Promise<void> {
    try {
      while (serving) await queue.dispatch(BLOCK_MS);
    } catch (error) {
      if (serving) fail(error);
    } finally {
      queue.close();
    }
  }
  serve();
  return {
    stop(): void {
      serving = false;
      queue.wake();
    },
  };
}

function serveByEventLoop(queue: ExitQueue, collect: () => void): QueueService | null {
  const unwatch = queue.descriptor === undefined ? null : watchReadable(queue.descriptor, collect);
  return unwatch && {
    stop(): void {
      unwatch();
      queue.close();
    },
  };
}

/** On Unix a tick is one system call, however many processes the queue holds. */
function serveByTimer(queue: ExitQueue, collect: () => void): QueueService {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let addedAt = 0;
  function arm(): void {
    const ageMs = performance.now() - addedAt;
    timer = setTimeout(() => {
      arm();
      collect();
    }, Math.min(Math.ceil(ageMs / AGE_PER_TICK), SLOWEST_TICK_MS));
  }
  return {
    added(): void {
      clearTimeout(timer);
      addedAt = performance.now();
      arm();
    },
    stop(): void {
      clearTimeout(timer);
      queue.close();
    },
  };
}

/** Reports the queue's exits until it is stopped. No way takes a thread of libuv's pool. */
export function serveQueue(queue: ExitQueue, fail: Fail): QueueService {
  if (canBlockElsewhere()) return serveByThread(queue, fail);
  const collect = (): void => {
    try {
      queue.collect();
    } catch (error) {
      fail(error);
    }
  };
  return serveByEventLoop(queue, collect) ?? serveByTimer(queue, collect);
}
