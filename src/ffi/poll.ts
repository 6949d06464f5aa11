// The ways in which a runtime can wait for the kernel without a thread of libuv's pool.

import { builtin, deno, isBun } from "../runtime/host.ts";
import { loadedKoffi } from "./library.ts";

interface KoffiPoll {
  node: { poll(fd: number, events: { readable: true }, ready: () => void): { close(): void } };
}

/** Whether a `nonblocking` call may block. Deno runs it on a thread that nothing else needs. */
export function canBlockElsewhere(): boolean {
  return deno !== undefined;
}

/**
 * koffi's poll handle is a uv_poll_t (its src/uv.cc). Bun aborts on libuv's functions
 * (github.com/oven-sh/bun/issues/18546), and a Node Worker crashes if it ends with such a handle.
 */
function koffiWithPoll(): KoffiPoll | null {
  if (deno || isBun) return null;
  const { isMainThread } = builtin<{ isMainThread: boolean }>("node:worker_threads");
  return isMainThread ? loadedKoffi() as KoffiPoll | null : null;
}

/**
 * Calls `ready` from the event loop whenever the descriptor is readable, and keeps the loop alive.
 * Returns the function that stops it, or null if this runtime cannot watch the descriptor.
 */
export function watchReadable(fd: number, ready: () => void): (() => void) | null {
  const koffi = koffiWithPoll();
  if (!koffi) return null;
  const timers = builtin<{ setImmediate(task: () => void): unknown }>("node:timers");
  let watching = true;
  try {
    // koffi calls back outside Node's callback scope, where a settled promise would not continue.
    const handle = koffi.node.poll(
      fd,
      { readable: true },
      () => void timers.setImmediate(() => watching && ready()),
    );
    return () => {
      watching = false;
      handle.close();
    };
  } catch {
    // libuv takes epoll and kqueue descriptors (its test/test-poll.c), but a sandbox may refuse.
    return null;
  }
}
