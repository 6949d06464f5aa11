import { type ExitSource, ExitWatcher } from "../common/exit_watcher.ts";
import type { ExitCode, ProcessBackend } from "../interface/process.ts";
import { type KqueueHost, kqueueWatcher } from "./kqueue.ts";

/**
 * FreeBSD's kqueue reports at once a process that has begun to exit, though that may still hold its
 * files and ports. So the report, which has the exit code, is held back until `poll` agrees.
 */
export function exitWatch(
  host: KqueueHost,
  poll: ExitSource["poll"],
  stampSlack?: number,
): ProcessBackend["watchExit"] {
  const reports = kqueueWatcher(host, poll, stampSlack);
  const stragglers = new ExitWatcher({ poll, openQueue: () => null });
  return (process, listener) => {
    const failed = (error: unknown): void => listener.failed(error);
    let stopPolling: (() => void) | undefined;
    const stop = reports.watch(process, {
      failed,
      exited(code: ExitCode): void {
        stopPolling = stragglers.watch(process, { failed, exited: () => listener.exited(code) });
      },
    });
    return () => {
      stop();
      stopPolling?.();
    };
  };
}
