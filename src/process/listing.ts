import { AccessDenied, HostpulseError } from "../errors.ts";
import { isExhaustion } from "../platform/common/exhaustion.ts";
import { processBackend } from "../platform/select.ts";
import { couldBePid, identityOf } from "./identity.ts";
import { type Process, processFrom } from "./process.ts";

/** The PIDs of all processes, ascending. */
export function pids(): number[] {
  return processBackend("pids").pids().sort((a, b) => a - b);
}

/** Whether {@linkcode pids} would list this number: false for a thread's ID, true for a zombie. */
export function pidExists(pid: number): boolean {
  return couldBePid(pid) && processBackend("pidExists").pidExists(pid);
}

/** Is told of each process that cannot be inspected. */
type Denied = (pid: number) => void;

function listProcesses(feature: string, denied: Denied): IterableIterator<Process> {
  const found: Process[] = [];
  processBackend(feature).scan(
    { fields: [] },
    (subject) => found.push(processFrom(identityOf(subject))),
    denied,
  );
  return stillRunning(found.sort((a, b) => a.pid - b.pid), denied);
}

/** A process may exit, or become unreadable, while the caller is busy with those before it. */
function* stillRunning(processes: Process[], denied: Denied): IterableIterator<Process> {
  for (const process of processes) {
    let isRunning = false;
    try {
      isRunning = process.isRunning();
    } catch (error) {
      if (!(error instanceof HostpulseError) || isExhaustion(error)) throw error;
      denied(process.pid);
    }
    if (isRunning) yield process;
  }
}

/**
 * Every process, ascending by PID, less those that exit meanwhile. For a few facts about each,
 * {@linkcode processTable} is faster.
 *
 * @throws {AccessDenied} If one may not be inspected at all, as under Linux's `hidepid=1`.
 */
export function processIter(): IterableIterator<Process> {
  return listProcesses("processIter", (pid) => {
    throw new AccessDenied(pid, "inspecting it");
  });
}

/** Like {@linkcode processIter}, but skips the processes that may not be inspected. */
export function processIterAvailable(): IterableIterator<Process> {
  return listProcesses("processIterAvailable", () => {});
}
