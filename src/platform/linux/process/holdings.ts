// What a process holds and uses: I/O, threads, descriptors, sockets and CPUs.

import { ownPid } from "../../../runtime/host.ts";
import type { ThreadInfo } from "../../../types/process.ts";
import { heldBy } from "../../common/addresses.ts";
import type { IoFigures, ProcessCalls } from "../../interface/process.ts";
import { failed } from "../../posix/errno.ts";
import { lacking, namedCounter } from "../system/counters.ts";
import { readStat } from "./stat_file.ts";
import type { LinuxSubject } from "./subject.ts";
import { cpuAffinity, setCpuAffinity } from "./affinity.ts";
import { connections } from "./connections.ts";
import { openFiles } from "./open_files.ts";

/** /proc/PID/io. Null unless the counts of calls and of bytes to and from storage are all there. */
export function parseIoCounters(text: string): IoFigures | null {
  const readCount = namedCounter(text, "syscr");
  const writeCount = namedCounter(text, "syscw");
  const readBytes = namedCounter(text, "read_bytes");
  const writeBytes = namedCounter(text, "write_bytes");
  if (readCount === null || writeCount === null || readBytes === null || writeBytes === null) {
    return null;
  }
  // gVisor leaves the "r" off "rchar".
  const readChars = namedCounter(text, "rchar") ?? namedCounter(text, "char");
  const writeChars = namedCounter(text, "wchar");
  return { readCount, writeCount, readBytes, writeBytes, readChars, writeChars };
}

function ioCounters(subject: LinuxSubject): IoFigures {
  const counters = parseIoCounters(subject.text("io", "I/O record"));
  return counters ?? lacking("Process.ioCounters", `/proc/${subject.pid}/io`, "counters");
}

function threads(subject: LinuxSubject): ThreadInfo[] {
  const { linux, directory } = subject;
  const fact = "list of threads";
  const ticks = linux.ticksPerSecond();
  const found = subject.list("task", fact).flatMap((id) => {
    const file = `task/${id}/stat`;
    const stat = readStat(linux, file, directory);
    if (failed(stat)) return stat.isAbsent ? [] : subject.fail(stat, file, fact);
    return { id, name: stat.name, user: stat.userTicks / ticks, system: stat.systemTicks / ticks };
  });
  subject.confirm();
  return found.sort((a, b) => a.id - b.id);
}

function numFds(subject: LinuxSubject): number {
  const fact = "count of descriptors";
  const { length } = subject.list(`${subject.liveThread.prefix}fd`, fact);
  subject.requireAlive(fact);
  // The caller's own list includes the two descriptors that read it: /proc/PID and /proc/PID/fd.
  return subject.pid === ownPid() ? length - 2 : length;
}

// A `oneshot` reads each of these once. Callers get copies, since they may change their results.
export const holdingCalls: Partial<ProcessCalls<LinuxSubject>> = {
  ioCounters: (subject) => ({ ...subject.keep("io", () => ioCounters(subject)) }),
  threads: (subject) => subject.keep("threads", () => threads(subject)).map((row) => ({ ...row })),
  numFds: (subject) => subject.keep("numFds", () => numFds(subject)),
  openFiles: (subject) =>
    subject.keep("files", () => openFiles(subject)).map((row) => ({ ...row })),
  connections: (subject, kind) =>
    subject.keep(`${kind} sockets`, () => connections(subject, kind))
      .map((row) => heldBy(row, row.pid, row.fd)),
  cpuAffinity: (subject) => [...subject.keep("affinity", () => cpuAffinity(subject))],
  setCpuAffinity,
};
