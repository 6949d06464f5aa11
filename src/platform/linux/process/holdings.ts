// What a process holds and uses: I/O, threads, descriptors, sockets and CPUs.

import { Unsupported } from "../../../errors.ts";
import { ownPid } from "../../../runtime/host.ts";
import type { ThreadInfo } from "../../../types/process.ts";
import { heldBy } from "../../common/addresses.ts";
import type { IoFigures, ProcessCalls } from "../../interface/process.ts";
import { failed } from "../../posix/errno.ts";
import { namedCounter } from "../system/counters.ts";
import { readStat } from "./stat_file.ts";
import type { LinuxSubject } from "./subject.ts";
import { cpuAffinity, setCpuAffinity } from "./affinity.ts";
import { connections } from "./connections.ts";
import { openFiles } from "./open_files.ts";

/** /proc/PID/io. Null unless all four figures are there. */
export function parseIoCounters(text: string): IoFigures | null {
  const [readCount, writeCount, readBytes, writeBytes] = [
    "syscr",
    "syscw",
    "read_bytes",
    "write_bytes",
  ]
    .map((name) => namedCounter(text, name));
  if (readCount === null || writeCount === null || readBytes === null || writeBytes === null) {
    return null;
  }
  return { readCount, writeCount, readBytes, writeBytes };
}

function ioCounters(subject: LinuxSubject): IoFigures {
  const counters = parseIoCounters(subject.text("io", "I/O record"));
  if (counters === null) throw new Unsupported("Process.ioCounters", "in this kernel's format");
  return counters;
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

// Each is read once in a `oneshot`, and copied so that no caller sees what another did to it.
export const resourceUseCalls: Partial<ProcessCalls<LinuxSubject>> = {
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
