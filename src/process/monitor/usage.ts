// Reading the CPU and memory use of one process, of a tree, or of a scope's members.

import { AccessDenied, Unsupported, ZombieProcess } from "../../errors.ts";
import type { Identity, Subject } from "../../platform/interface/process.ts";
import { processBackend } from "../../platform/select.ts";
import { identityOf, ifPresent, processCall, withSubject } from "../identity.ts";
import { walkTree } from "../tree/family.ts";
import type { Reading } from "./cpu_ledger.ts";

export interface Usage extends Reading {
  /** `performance.now()` when the CPU time was read. */
  readonly time: number;
  readonly rss: number;
  /** Null where it was not asked for, or could not be read. */
  readonly footprint: number | null;
}

function isWithheld(error: unknown): boolean {
  return error instanceof AccessDenied || error instanceof ZombieProcess;
}

function readFootprint(subject: Subject): number | null {
  const { monitor, calls } = processBackend();
  try {
    return monitor?.footprint?.(subject) ?? calls.memoryDetails?.(subject).footprint ?? null;
  } catch (error) {
    if (error instanceof ZombieProcess) return 0;
    if (error instanceof AccessDenied || error instanceof Unsupported) return null;
    throw error;
  }
}

/** Throws as the getters do. */
export function readUsage(subject: Subject, parent: Identity | null, footprint: boolean): Usage {
  const times = processCall("cpuTimes")(subject);
  const time = performance.now();
  // This goes by the bare PID. Reading the memory afterwards proves that it had not changed hands.
  const clock = processBackend().monitor?.cpuClock?.(subject.pid);
  return {
    identity: identityOf(subject),
    parent,
    own: clock ?? times.user + times.system,
    reaped: (times.childrenUser ?? 0) + (times.childrenSystem ?? 0),
    time,
    rss: processCall("memoryInfo")(subject).rss,
    footprint: footprint ? readFootprint(subject) : null,
  };
}

/** Parents first, less the descendants that cannot be read. Throws if the root cannot. */
export function readTree(root: Identity, footprint: boolean): Usage[] {
  const usages: Usage[] = [];
  walkTree([root], (subject, parent) => {
    try {
      usages.push(readUsage(subject, parent, footprint));
    } catch (error) {
      if (parent === null || !isWithheld(error)) throw error;
    }
  });
  if (usages.length > 0) return usages;
  // The walk is empty only if the root is gone, and opening it says why.
  return [withSubject(root, (subject) => readUsage(subject, null, footprint))];
}

/** Start times are rounded to a tick, so a process must be older by this much to count as older. */
const START_SLACK_MS = 50;

/**
 * Oldest first, and so parents before their children, less those that cannot be read. `sinceMs` is
 * how long ago the last sample was.
 */
export function readMembers(members: Identity[], footprint: boolean, sinceMs: number): Usage[] {
  const lastSampleAt = Date.now() - sinceMs - START_SLACK_MS;
  const usages = new Map<number, Usage>();
  const oldestFirst = members.sort((a, b) => (a.stamp ?? 0) - (b.stamp ?? 0) || a.pid - b.pid);
  for (const member of oldestFirst) {
    try {
      ifPresent(member, (subject) => {
        const parent = usages.get(processCall("ppid")(subject))?.identity ?? null;
        const predates = processCall("createTime")(subject).getTime() < lastSampleAt;
        usages.set(member.pid, { ...readUsage(subject, parent, footprint), predates });
      });
    } catch (error) {
      if (!isWithheld(error)) throw error;
    }
  }
  return [...usages.values()];
}

/** 1 where the system does not tell. */
export function threadsOf(subject: Subject): number {
  try {
    return processBackend().calls.numThreads?.(subject) ?? 1;
  } catch (error) {
    if (!isWithheld(error) && !(error instanceof Unsupported)) throw error;
    return 1;
  }
}
