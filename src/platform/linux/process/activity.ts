// What the scheduler and the pager have counted for a process.

import { Unsupported } from "../../../errors.ts";
import { decode } from "../../../ffi/text.ts";
import type { ContextSwitches } from "../../../types/process.ts";
import type { ProcessCalls } from "../../interface/process.ts";
import { failed, orNull } from "../../posix/errno.ts";
import { namedCounter } from "../system/counters.ts";
import { statusText } from "./facts.ts";
import type { Stat } from "./stat.ts";
import { readStat } from "./stat_file.ts";
import type { LinuxSubject } from "./subject.ts";

function notCounted(method: string): never {
  throw new Unsupported(`Process.${method}`, "here: this kernel does not keep that figure");
}

/**
 * gVisor writes 0 for all these figures (its pkg/sentry/fsimpl/proc). The caller cannot
 * have started without a page fault, so its own count tells such a kernel from a true 0.
 */
function countedStat({ linux, stat }: LinuxSubject, method: string): Stat {
  if (stat.minorFaults > 0) return stat;
  const path = `${linux.procRoot}/self/stat`;
  return orNull(readStat(linux, path), { path })?.minorFaults === 0 ? notCounted(method) : stat;
}

/** A `status` counts the switches of one thread alone. */
function threadStatuses(subject: LinuxSubject): string[] {
  if (subject.stat.threads === 1) return [statusText(subject)];
  const fact = "context switches";
  const statuses = subject.list("task", fact).flatMap((id) => {
    const file = `task/${id}/status`;
    const bytes = subject.linux.files.readRecord(file, subject.directory);
    if (failed(bytes)) return bytes.isAbsent ? [] : subject.fail(bytes, file, fact);
    return decode(bytes);
  });
  subject.confirm();
  return statuses.length > 0 ? statuses : notCounted("contextSwitches");
}

function contextSwitches(subject: LinuxSubject): ContextSwitches {
  countedStat(subject, "contextSwitches");
  const statuses = subject.keep("thread statuses", () => threadStatuses(subject));
  const sum = (key: string): number =>
    statuses.reduce(
      (total, status) => total + (namedCounter(status, key) ?? notCounted("contextSwitches")),
      0,
    );
  const voluntary = sum("voluntary_ctxt_switches");
  const involuntary = sum("nonvoluntary_ctxt_switches");
  return { total: voluntary + involuntary, voluntary, involuntary };
}

export const activityCalls: Partial<ProcessCalls<LinuxSubject>> = {
  pageFaults(subject) {
    const { minorFaults, majorFaults } = countedStat(subject, "pageFaults");
    return { minor: minorFaults, major: majorFaults };
  },
  contextSwitches,
  cpuNum(subject) {
    countedStat(subject, "cpuNum");
    return subject.liveThread.stat.processor ?? notCounted("cpuNum");
  },
};
