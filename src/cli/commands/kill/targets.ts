// From the words of `hostpulse kill` to the processes that they stand for.

import { describe } from "../../../arguments.ts";
import { AccessDenied, NoSuchProcess, Unsupported } from "../../../errors.ts";
import { findProcesses, Process } from "../../../process/mod.ts";
import { processesOnPort, socketsOnPort } from "../../../system/network.ts";
import { UsageError } from "../../usage.ts";
import { parsePid, parsePort } from "../common/words.ts";

export type Target =
  | { word: string; kind: "pid"; pid: number }
  | { word: string; kind: "port"; port: number }
  | { word: string; kind: "name" };

/** A target with what is to be ended for it, and the reasons why it cannot be fully served. */
export interface Match {
  target: Target;
  processes: Process[];
  problems: string[];
}

export function parseTarget(word: string): Target {
  if (word === "") throw new UsageError('bad target "": give a PID, :PORT or a name');
  if (word.startsWith(":")) return { word, kind: "port", port: parsePort(word.slice(1)) };
  if (/^[-+]?\d+$/.test(word)) return { word, kind: "pid", pid: parsePid(word) };
  return { word, kind: "name" };
}

function sessionOf(process: Process): number | null {
  try {
    return process.sid();
  } catch (error) {
    const unknown = [NoSuchProcess, AccessDenied, Unsupported].some((kind) =>
      error instanceof kind
    );
    if (unknown) return null;
    throw error;
  }
}

/** The PIDs that this command must not end, each with the reason. */
export function protectedPids(wholeTrees: boolean): Map<number, string> {
  const self = new Process();
  const ancestors = self.parents();
  const reasons = new Map<number, string>();
  // A tree takes in the session that its root leads, where an ancestor of ours may be an orphan.
  for (const process of wholeTrees ? [self, ...ancestors] : []) {
    const leader = sessionOf(process);
    if (leader !== null) reasons.set(leader, "it leads the session that this command runs in");
  }
  for (const { pid } of ancestors) reasons.set(pid, "it is an ancestor of this command");
  return reasons.set(1, "it is PID 1").set(self.pid, "it is this command");
}

function candidates(target: Target): Process[] {
  if (target.kind === "name") return findProcesses({ name: target.word });
  if (target.kind === "port") return processesOnPort(target.port);
  try {
    return [new Process(target.pid)];
  } catch (error) {
    if (error instanceof NoSuchProcess) return [];
    throw error;
  }
}

export function hiddenOwner(port: number): string {
  return `port ${port} is in use by an owner that is hidden from this user`;
}

function whyNoMatch(target: Target): string {
  if (target.kind === "name") return `no process is named ${describe(target.word)}`;
  if (target.kind === "pid") return `process ${target.pid} does not exist`;
  const { port } = target;
  return socketsOnPort(port).length > 0 ? hiddenOwner(port) : `nobody has port ${port}`;
}

export function matchTarget(target: Target, spared: ReadonlyMap<number, string>): Match {
  try {
    const found = candidates(target);
    if (found.length === 0) return { target, processes: [], problems: [whyNoMatch(target)] };
    const processes = found.filter(({ pid }) => !spared.has(pid));
    // Under npx, "node" also names this command's parent, which is not what the user means.
    const refused = target.kind === "name" && processes.length > 0
      ? []
      : found.filter(({ pid }) => spared.has(pid));
    const problems = refused.map(({ pid }) => `will not end process ${pid}: ${spared.get(pid)}`);
    return { target, processes, problems };
  } catch (error) {
    if (!(error instanceof AccessDenied)) throw error;
    return { target, processes: [], problems: [error.message] };
  }
}

/** Drops the processes that may not be signalled, so that their trees are left whole. */
export function dropDenied(match: Match): void {
  match.processes = match.processes.filter((process) => {
    try {
      process.sendSignal(0);
    } catch (error) {
      if (error instanceof NoSuchProcess) return true;
      if (!(error instanceof AccessDenied)) throw error;
      match.problems.push(error.message);
      return false;
    }
    return true;
  });
}
