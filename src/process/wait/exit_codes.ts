// Exit codes that outlast the kernel's record of them.

import type { ExitCode, ExitListener, Identity } from "../../platform/interface/process.ts";
import { processBackend } from "../../platform/select.ts";

/** How long a child object may take to learn of an exit that the kernel has reported. */
const CHILD_REPORT_MS = 5000;

// Both are keyed by the identity object, which a Process keeps for its life.
const givenCodes = new WeakMap<Identity, number>();
const childCodes = new WeakMap<Identity, Promise<ExitCode>>();

/** Names a second source for the exit code: the runtime's child object, which reaps the process. */
export function expectExitCode(process: Identity, code: Promise<ExitCode>): void {
  childCodes.set(process, code);
}

/** The backend's `watchExit`, but a code that has been given once is given again. */
export function watchExit(process: Identity, listener: ExitListener): () => void {
  const given = givenCodes.get(process);
  if (given !== undefined) {
    listener.exited(given);
    return () => {};
  }
  return processBackend().watchExit(process, {
    exited(code): void {
      if (code !== null) givenCodes.set(process, code);
      listener.exited(givenCodes.get(process) ?? null);
    },
    failed: (error) => listener.failed(error),
  });
}

/** Like `watchExit`, but where the kernel has lost the code it waits for the child object's. */
export function watchExitCode(process: Identity, listener: ExitListener): () => void {
  let watching = true;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const report = (code: ExitCode): void => {
    clearTimeout(timer);
    if (code !== null) givenCodes.set(process, code);
    if (watching) listener.exited(code);
    watching = false;
  };
  const stop = watchExit(process, {
    exited(code): void {
      const fromChild = childCodes.get(process);
      if (code !== null || !fromChild) return report(code);
      // The timer also keeps the event loop alive for a child that was unref'd.
      timer = setTimeout(() => report(null), CHILD_REPORT_MS);
      fromChild.then(report);
    },
    failed: (error) => listener.failed(error),
  });
  return () => {
    watching = false;
    clearTimeout(timer);
    stop();
  };
}
