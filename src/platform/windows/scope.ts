// Holding processes in job objects, which every process that they start joins by birth.

import { NoSuchProcess } from "../../errors.ts";
import { allocate } from "../../ffi/library.ts";
import { Struct } from "../../ffi/struct.ts";
import type { Identity } from "../interface/process.ts";
import type { Job, ScopeBackend } from "../interface/scope.ts";
import { C } from "./constants.ts";
import type { Windows } from "./context.ts";
import { STRUCTS } from "./layouts.ts";
import { type Handle, opened } from "./native.ts";
import { WindowsSubject } from "./process/subject.ts";
import { check, failed } from "./status.ts";

const JOB_ACCESS = C.JOB_OBJECT_ASSIGN_PROCESS | C.JOB_OBJECT_SET_ATTRIBUTES | C.JOB_OBJECT_QUERY;
/** What assigning a process to a job takes (AssignProcessToJobObject in Microsoft's reference). */
const ASSIGN_ACCESS = C.PROCESS_SET_QUOTA | C.PROCESS_TERMINATE;

const { jobPids } = STRUCTS;

/** Also those in the jobs that are nested in it. */
function pidsInJob(windows: Windows, job: Handle, room = 64): number[] {
  const reply = allocate(jobPids.size + room * BigUint64Array.BYTES_PER_ELEMENT);
  const status = windows.ntdll()
    .NtQueryInformationJobObject(job, C.JobObjectBasicProcessIdList, reply, reply.length, null);
  // A list that was cut short still has its header, which says how long the whole is.
  if (status !== C.STATUS_BUFFER_OVERFLOW) check(status, "NtQueryInformationJobObject");
  const header = new Struct(jobPids, reply);
  const assigned = header.number("assigned");
  if (assigned > room) return pidsInJob(windows, job, 2 * assigned);
  const { offset } = jobPids.fields.first;
  return Array.from(new BigUint64Array(reply.buffer, offset, header.number("listed")), Number);
}

function identify(windows: Windows, pid: number): Identity[] {
  try {
    const subject = WindowsSubject.open(windows, pid);
    subject.close();
    return [{ pid, stamp: subject.stamp }];
  } catch (error) {
    if (error instanceof NoSuchProcess) return [];
    throw error;
  }
}

/**
 * A process that is in some job already, as each child of Node is, may only join a job that is empty
 * or in the same hierarchy. So every process that is taken in gets a new job, and these act as one.
 */
class JobSet implements Job<WindowsSubject> {
  readonly #windows: Windows;
  readonly #killOnClose: boolean;
  readonly #jobs = new Set<Handle>();

  constructor(windows: Windows, killOnClose: boolean) {
    this.#windows = windows;
    this.#killOnClose = killOnClose;
  }

  follow(subject: WindowsSubject): boolean {
    // The handle pins the PID, so that a listed PID means this process.
    const process = subject.tryHandle(ASSIGN_ACCESS);
    if (this.#pids().has(subject.pid)) return true;
    if (process === null) return false;
    const ntdll = this.#windows.ntdll();
    const job = opened((handle) => ntdll.NtCreateJobObject(handle, JOB_ACCESS, null));
    if (typeof job === "number") return false;
    const { bytes } = new Struct(STRUCTS.jobLimits)
      .set("flags", this.#killOnClose ? C.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE : 0);
    const limits = C.JobObjectExtendedLimitInformation;
    const joined = !failed(ntdll.NtSetInformationJobObject(job, limits, bytes, bytes.length)) &&
      !failed(ntdll.NtAssignProcessToJobObject(job, process));
    if (joined) this.#jobs.add(job);
    else ntdll.NtClose(job);
    return joined;
  }

  find(): Identity[] {
    const found = [...this.#pids()].flatMap((pid) => identify(this.#windows, pid));
    // A PID may have passed to a stranger before it was opened. The job no longer lists it then.
    const stillListed = this.#pids();
    return found.filter(({ pid }) => stillListed.has(pid));
  }

  close(): void {
    for (const job of this.#jobs) this.#closeJob(job);
  }

  /** Closes the jobs that have become empty, since nothing can be born into them. */
  #pids(): Set<number> {
    const all = new Set<number>();
    for (const job of this.#jobs) {
      const pids = pidsInJob(this.#windows, job);
      if (pids.length === 0) this.#closeJob(job);
      for (const pid of pids) all.add(pid);
    }
    return all;
  }

  #closeJob(job: Handle): void {
    this.#jobs.delete(job);
    this.#windows.ntdll().NtClose(job);
  }
}

export function windowsScopes(windows: Windows): ScopeBackend<WindowsSubject> {
  return { openJob: (killOnClose) => new JobSet(windows, killOnClose) };
}
