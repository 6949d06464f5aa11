// Linux keeps an affinity for each thread (sched_setaffinity(2)). The calls take a bare ID, which
// may have been reused, so the process is confirmed to be alive after each.

import { NoSuchProcess } from "../../../errors.ts";
import { allocate } from "../../../ffi/library.ts";
import { lastError } from "../../posix/errno.ts";
import type { Linux } from "../context.ts";
import { affinityOf } from "../system/affinity.ts";
import { onlineCpus } from "../system/cpus.ts";
import type { LinuxSubject } from "./subject.ts";

/** A thread that starts meanwhile may inherit the old set, so the threads are listed repeatedly. */
const ROUNDS = 8;

export function cpuAffinity(subject: LinuxSubject): number[] {
  try {
    return affinityOf(subject.linux, subject.pid);
  } finally {
    subject.confirm();
  }
}

/** CPU n is bit n, in whole words. `cpus` is ascending. */
function cpuMask(cpus: readonly number[]): Uint8Array {
  const mask = allocate(((cpus[cpus.length - 1] >> 6) + 1) * 8);
  for (const cpu of cpus) mask[cpu >> 3] |= 1 << (cpu & 7);
  return mask;
}

function trySetAffinity({ libc }: Linux, thread: number, cpus: readonly number[]): boolean {
  const mask = cpuMask(cpus);
  return libc().symbols.sched_setaffinity(thread, mask.length, mask) === 0;
}

function requireCpus(pid: number, cpus: readonly number[], possible: number[], why: string): void {
  const allowed = new Set(possible);
  const missing = cpus.find((cpu) => !allowed.has(cpu));
  if (missing === undefined) return;
  throw new RangeError(`Process ${pid} cannot run on CPU ${missing}: ${why}`);
}

/** Records the thread's old CPUs in `before`. False if it had these already, or has exited. */
function confineThread(
  { linux, pid }: LinuxSubject,
  thread: number,
  cpus: readonly number[],
  before: Map<number, number[]>,
): boolean {
  try {
    const previous = affinityOf(linux, thread);
    const taken = trySetAffinity(linux, thread, cpus);
    if (taken) before.set(thread, previous);
    else if (linux.libc().errno() !== linux.abi.errnos.EINVAL) {
      throw lastError(linux, "sched_setaffinity", { pid, action: "setting its CPU affinity" });
    }
    // The kernel refuses a set only if all of it is impossible, and silently trims any other.
    const granted = taken ? affinityOf(linux, thread) : [];
    requireCpus(pid, cpus, granted, "its cpuset or the kernel does not allow that");
    return previous.join() !== cpus.join();
  } catch (error) {
    if (error instanceof NoSuchProcess) return false;
    throw error;
  }
}

/** Confines every thread. If one cannot be confined, the others get their old CPUs back. */
export function setCpuAffinity(subject: LinuxSubject, chosen: readonly number[]): void {
  const { linux, pid } = subject;
  const cpus = [...new Set(chosen)].sort((a, b) => a - b);
  // A container may have no list of online CPUs, or one that leaves out CPUs which are in use.
  const possible = [...onlineCpus(linux), ...affinityOf(linux, 0), ...cpuAffinity(subject)];
  requireCpus(pid, cpus, possible, "no such CPU is online");

  const threads = () => subject.list("task", "list of threads");
  const before = new Map<number, number[]>();
  try {
    for (let round = 0, moved = true; moved && round < ROUNDS; round++) {
      moved = false;
      for (const thread of threads()) {
        if (!before.has(thread) && confineThread(subject, thread, cpus, before)) moved = true;
      }
    }
  } catch (error) {
    for (const thread of threads()) {
      const previous = before.get(thread);
      if (previous) trySetAffinity(linux, thread, previous);
    }
    throw error;
  }
  subject.confirm();
}
