// Ending the chosen processes, and waiting for their ports.

import { AccessDenied, NoSuchProcess } from "../../../errors.ts";
import { type Process, waitProcs, type WaitResult } from "../../../process/mod.ts";
import { identityOfProcess, processFrom } from "../../../process/process.ts";
import { ROOT_FIRST_MS } from "../../../process/scope/process_scope.ts";
import { checkKillOptions, endTrees } from "../../../process/tree/kill_tree.ts";
import { listTrees } from "../../../process/tree/roster.ts";
import { socketsOnPort } from "../../../system/network.ts";
import { hiddenOwner } from "./targets.ts";

export interface Manner {
  signal: number;
  graceMs: number;
  wholeTrees: boolean;
}

/** How long a process may take to die of SIGKILL before it counts as a survivor. */
const KILL_WAIT_MS = 5000;
/** A socket outlives its process until the last thread has gone and the kernel has released it. */
const PORT_WAIT_MS = 2000;
const PORT_LOOK_MS = 10;

function identities(processes: readonly Process[]): ReturnType<typeof identityOfProcess>[] {
  return processes.map((process) => identityOfProcess("each process", process));
}

/** A server's workers share its port and its name, but they are its to end first. */
function topmost(processes: readonly Process[]): Process[] {
  const pids = new Set(processes.map(({ pid }) => pid));
  return processes.filter((process) => {
    try {
      return pids.size === 1 || !process.parents().some(({ pid }) => pids.has(pid));
    } catch (error) {
      if (error instanceof NoSuchProcess || error instanceof AccessDenied) return true;
      throw error;
    }
  });
}

/** Those that `end` would begin with. */
export function affected(roots: readonly Process[], { wholeTrees }: Manner): Process[] {
  return wholeTrees ? listTrees(identities(roots)).map(processFrom) : [...roots];
}

function signalEach(
  processes: readonly Process[],
  signal: Parameters<Process["sendSignal"]>[0],
): void {
  for (const process of processes) {
    try {
      process.sendSignal(signal);
    } catch (error) {
      // The wait that follows tells the one that has gone from the one that refused.
      if (!(error instanceof NoSuchProcess || error instanceof AccessDenied)) throw error;
    }
  }
}

function isStopped(process: Process): boolean {
  try {
    return process.info(["status"]).status === "stopped";
  } catch (error) {
    if (error instanceof NoSuchProcess) return false;
    throw error;
  }
}

async function endAlone(processes: readonly Process[], manner: Manner): Promise<WaitResult> {
  signalEach(processes, manner.signal);
  // A stopped process cannot act on the signal.
  signalEach(processes.filter(isStopped), "SIGCONT");
  const graceful = await waitProcs(processes, { timeoutMs: manner.graceMs });
  signalEach(graceful.alive, "SIGKILL");
  const forced = await waitProcs(graceful.alive, { timeoutMs: KILL_WAIT_MS });
  return { gone: [...graceful.gone, ...forced.gone], alive: forced.alive };
}

export async function end(roots: readonly Process[], manner: Manner): Promise<WaitResult> {
  if (!manner.wholeTrees) return await endAlone(roots, manner);
  const { signal, graceMs } = manner;
  // Whoever asks for a short grace time does not expect a longer wait before it.
  const plan = checkKillOptions({ signal, graceMs }, Math.min(ROOT_FIRST_MS, graceMs));
  const { gone, alive } = await endTrees(identities(topmost(roots)), plan);
  return { gone: gone.map(processFrom), alive: alive.map(processFrom) };
}

/** Null once the port is free, or else who still has it. */
export async function waitForPort(port: number): Promise<string | null> {
  const deadline = performance.now() + PORT_WAIT_MS;
  while (true) {
    const sockets = socketsOnPort(port);
    if (sockets.length === 0) return null;
    if (performance.now() > deadline) {
      const holders = new Set(sockets.flatMap(({ pid }) => pid ?? []));
      if (holders.size === 0) return hiddenOwner(port);
      return `port ${port} is still in use, by process ${[...holders].join(", ")}`;
    }
    await new Promise((resolve) => setTimeout(resolve, PORT_LOOK_MS));
  }
}
