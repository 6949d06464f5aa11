// What a process runs, with what, and where.

import { AccessDenied, NoSuchProcess } from "../../../errors.ts";
import { yieldBriefly } from "../../../runtime/host.ts";
import { completeName, parseArguments, splitStrings } from "../../posix/process_text.ts";
import type { ProcessCalls } from "../../interface/process.ts";
import { type LinuxSubject, vanished } from "./subject.ts";

/** A runtime's spawn returns before exec has laid out the arguments; this many pauses cover it. */
const EXEC_PAUSES = 250;
/** An interpreter, its option, and the script that gave the process its name. */
const NAMING_ARGUMENTS = 3;

/** These files read empty for a zombie and during exec, as well as when they are empty. */
function readStrings(
  subject: LinuxSubject,
  file: string,
  fact: string,
  parse: (bytes: Uint8Array) => string[],
): string[] {
  if (subject.isKernelThread) return [];
  const strings = subject.keep(file, () => {
    let laidOut = subject.stat.environmentEnd !== 0;
    for (let pauses = 0;; pauses++) {
      const bytes = subject.read(subject.liveThread.prefix + file, fact);
      if (bytes.length > 0) return parse(bytes);
      const now = subject.requireAlive(fact).environmentEnd !== 0;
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
    const path = subject.linkedPath(subject.liveThread.prefix + link);
    if (path !== null) return path;
    if (!vanished(subject.linux)) subject.fail(link, fact);
    subject.requireAlive(fact);
    return "";
  });
}

function exe(subject: LinuxSubject): string {
  return subject.isKernelThread ? "" : readPath(subject, "exe", "program");
}

/** The paths that the name may come from, each read only if those before did not fit. */
function* namingPaths(subject: LinuxSubject): Iterable<string> {
  const { files, procRoot } = subject.linux;
  if (subject.directory < 0) {
    // Nothing is taken from these that does not begin with the name already read.
    yield subject.linkedPath("exe") ?? "";
    const bytes = files.readRecord(`${procRoot}/${subject.pid}/cmdline`);
    yield* bytes ? parseArguments(bytes).slice(0, NAMING_ARGUMENTS) : [];
    return;
  }
  yield* ifTold(() => [exe(subject)]);
  yield* ifTold(() => cmdline(subject).slice(0, NAMING_ARGUMENTS));
}

function ifTold(read: () => string[]): string[] {
  try {
    return read();
  } catch (error) {
    if (error instanceof AccessDenied || error instanceof NoSuchProcess) return [];
    throw error;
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
