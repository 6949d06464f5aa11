// What a process runs, with what, and where.

import { HostpulseError } from "../../../errors.ts";
import { decode } from "../../../ffi/text.ts";
import { yieldBriefly } from "../../../runtime/host.ts";
import { isExhaustion } from "../../common/exhaustion.ts";
import { failed } from "../../posix/errno.ts";
import {
  completeName,
  namingArguments,
  parseArguments,
  splitStrings,
} from "../../posix/process_text.ts";
import type { ProcessCalls } from "../../interface/process.ts";
import { withoutDeletedMark } from "./deleted.ts";
import type { Stat } from "./stat.ts";
import type { LinuxSubject } from "./subject.ts";

/** A runtime's spawn may return before exec has laid out the arguments. We wait this many pauses. */
const EXEC_PAUSES = 250;

/**
 * Whether exec may still be laying out the arguments. The end of the environment also reads 0 to
 * other users and under gVisor, so a process that sleeps or is stopped is not waited for.
 */
function mayBeInExec({ environmentEnd, status }: Stat): boolean {
  return environmentEnd === 0 && (status === "running" || status === "disk-sleep");
}

/** `cmdline` and `environ` read empty for a zombie and during exec, as well as when they are. */
function readStrings(
  subject: LinuxSubject,
  file: string,
  fact: string,
  parse: (bytes: Uint8Array) => string[],
): string[] {
  if (subject.isKernelThread) return [];
  const strings = subject.keep(file, () => {
    let laidOut = !mayBeInExec(subject.stat);
    for (let pauses = 0;; pauses++) {
      const bytes = subject.read(subject.liveThread.prefix + file, fact);
      if (bytes.length > 0) return parse(bytes);
      const now = !mayBeInExec(subject.requireAlive(fact));
      if ((laidOut && now) || pauses === EXEC_PAUSES) return [];
      laidOut = now;
      if (!laidOut) yieldBriefly();
    }
  });
  return [...strings];
}

function cmdline(subject: LinuxSubject): string[] {
  return readStrings(subject, "cmdline", "command line", parseArguments);
}

function readPath(subject: LinuxSubject, link: string, fact: string): string {
  return subject.keep(link, () => {
    const file = subject.liveThread.prefix + link;
    const target = subject.linux.files.readLink(file, subject.directory);
    if (!failed(target)) return withoutDeletedMark(subject, file, decode(target));
    // A live process may be without a program, but never without its directories.
    if (!target.isAbsent || link !== "exe") subject.fail(target, file, fact);
    subject.requireAlive(fact);
    return "";
  });
}

function exe(subject: LinuxSubject): string {
  return subject.isKernelThread ? "" : readPath(subject, "exe", "program");
}

/** The paths that the name may come from, each read only if those before did not fit. */
function* namingPaths(subject: LinuxSubject): Iterable<string> {
  try {
    // Another user's program is refused, and `exe()` would spend an exception on each.
    const link = `${subject.liveThread.prefix}exe`;
    const target = subject.linux.files.readLink(link, subject.directory);
    if (!failed(target)) yield withoutDeletedMark(subject, link, decode(target));
    yield* namingArguments(subject.stat.name, cmdline(subject));
  } catch (error) {
    // The name as the kernel cut it is still an answer.
    if (!(error instanceof HostpulseError) || isExhaustion(error)) throw error;
  }
}

export const programCalls: Partial<ProcessCalls<LinuxSubject>> = {
  name(subject) {
    const { name, nameIsFull } = subject.stat;
    return nameIsFull && !subject.isKernelThread ? completeName(name, namingPaths(subject)) : name;
  },
  exe,
  cmdline,
  environ: (subject) => readStrings(subject, "environ", "environment", splitStrings),
  cwd: (subject) => readPath(subject, "cwd", "working directory"),
  root: (subject) => readPath(subject, "root", "root directory"),
};
