import { ExitWatcher } from "../../common/exit_watcher.ts";
import { kill } from "../../posix/control.ts";
import type { ProcessBackend } from "../../interface/process.ts";
import type { Linux } from "../context.ts";
import { linuxMonitor } from "../monitor/backend.ts";
import { linuxTree } from "../tree/tree.ts";
import { children, isAtRest } from "./children.ts";
import { activityCalls } from "./activity.ts";
import { controlCalls } from "./control.ts";
import { ProcDirectory } from "./directory.ts";
import { pollExit } from "./exit_code.ts";
import { factCalls } from "./facts.ts";
import { openPidfdQueue } from "./pidfd_queue.ts";
import { ioPriorityCalls } from "./io_priority.ts";
import { memoryCalls } from "./memory.ts";
import { programCalls } from "./program.ts";
import { holdingCalls } from "./holdings.ts";
import type { LinuxSubject } from "./subject.ts";

/** The real-time signals run up to here, and have no fixed names. */
const LAST_SIGNAL = 64;

export function linuxProcesses(linux: Linux): ProcessBackend<LinuxSubject> {
  const proc = new ProcDirectory(linux);
  const watcher = new ExitWatcher({
    openQueue: () => openPidfdQueue(linux, proc),
    poll: (process) => pollExit(proc, process),
  });
  return {
    signals: linux.abi.signals,
    lastSignal: LAST_SIGNAL,
    calls: {
      ...factCalls,
      ...programCalls,
      ...controlCalls,
      ...holdingCalls,
      ...memoryCalls,
      ...activityCalls,
      ...ioPriorityCalls,
    },
    monitor: linuxMonitor(linux, proc),
    pids: () => proc.pids(),
    pidExists: (pid) => proc.pidExists(pid),
    open: (pid) => proc.open(pid),
    scan: (request, visit, denied) => proc.scan(request, visit, denied),
    tree: linuxTree(linux, proc),
    children,
    isAtRest,
    continueByPid: (pid) => kill(linux, pid, linux.abi.signals.SIGCONT),
    watchExit: (process, listener) => watcher.watch(process, listener),
  };
}
