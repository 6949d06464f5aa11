// What a process runs: its name, program, arguments and environment.

import { AccessDenied, Unsupported, ZombieProcess } from "../../errors.ts";
import { allocate } from "../../ffi/library.ts";
import { decode } from "../../ffi/text.ts";
import { once } from "../../memo.ts";
import { errnoError, lastFailure } from "../posix/errno.ts";
import { completeName } from "../posix/process_text.ts";
import type { ProcessCalls } from "../interface/process.ts";
import { CONSTANTS, ERRNOS } from "./constants.ts";
import type { Darwin } from "./context.ts";
import { reading } from "./libproc.ts";
import { parseStartStrings, type StartStrings } from "./start_strings.ts";
import type { DarwinSubject } from "./subject.ts";

const { CTL_KERN, KERN_ARGMAX, KERN_PROCARGS2, MAXCOMLEN, PROC_PIDPATHINFO_MAXSIZE } = CONSTANTS;

/** The kernel task, PID 0, was never started by exec. */
const KERNEL_TASK_STRINGS: StartStrings = { path: "", cmdline: [], environ: () => [] };

export function programCalls(
  darwin: Darwin,
): Pick<ProcessCalls<DarwinSubject>, "name" | "exe" | "cmdline" | "environ"> {
  const { abi, libc, sysctl } = darwin;
  // The kernel refuses a longer buffer, and silently gives a shorter one the end of the strings
  // instead of their start (sysctl_procargsx in kern_sysctl.c).
  const stringsBuffer = once(() => allocate(sysctl.number([CTL_KERN, KERN_ARGMAX])));
  const pathBuffer = once(() => allocate(PROC_PIDPATHINFO_MAXSIZE));

  function startStrings(subject: DarwinSubject): StartStrings {
    if (subject.pid === 0) return KERNEL_TASK_STRINGS;
    return subject.fetch("command line", () => {
      const buffer = stringsBuffer();
      const length = sysctl.into([CTL_KERN, KERN_PROCARGS2, subject.pid], buffer);
      if (length === buffer.length) throw new Unsupported("A command line", "at this length");
      if (length >= 0) return parseStartStrings(buffer.slice(0, length));
      // The kernel says EINVAL for a refusal, a zombie and a process that has gone. `fetch` looks
      // again, and replaces the error in the last two cases.
      const refused = length === -ERRNOS.EINVAL || length === -ERRNOS.EIO;
      const errno = refused ? ERRNOS.EPERM : -length;
      throw errnoError(abi, errno, "sysctl", reading(subject.pid, "command line or environment"));
    });
  }

  /** Null if no path leads to the program's file any more. */
  function currentPath(subject: DarwinSubject): string | null {
    return subject.fetch("program", () => {
      const buffer = pathBuffer();
      const length = libc().symbols.proc_pidpath(subject.pid, buffer, buffer.length);
      if (length > 0) return decode(buffer, 0, length);
      const failure = lastFailure(darwin, "proc_pidpath");
      // The kernel checks the path with a lookup, so any other error is the file system's.
      if (failure.code !== "EPERM" && failure.code !== "ENOMEM") return null;
      throw failure.error(reading(subject.pid, "program's path"));
    });
  }

  function exe(subject: DarwinSubject): string {
    const current = currentPath(subject);
    if (current !== null) return current;
    const { path } = startStrings(subject);
    return path.startsWith("/") ? path : "";
  }

  /** Paths that may complete a name which the kernel has cut, cheapest first and read on demand. */
  function* programPaths(subject: DarwinSubject): Iterable<string> {
    // The long name needs no file system, so a dead server cannot hold it up.
    yield subject.longName() ?? "";
    try {
      yield currentPath(subject) ?? "";
      yield startStrings(subject).path;
    } catch (error) {
      if (!(error instanceof AccessDenied || error instanceof ZombieProcess)) throw error;
    }
  }

  return {
    name(subject) {
      const { info } = subject.record;
      const name = info.text("name");
      const mayBeCut = info.raw("name").indexOf(0) === MAXCOMLEN;
      return mayBeCut ? completeName(name, programPaths(subject)) : name;
    },
    exe,
    cmdline: (subject) => [...startStrings(subject).cmdline],
    environ(subject) {
      const entries = startStrings(subject).environ();
      if (entries) return entries;
      throw new AccessDenied(subject.pid, "reading the environment of a protected program");
    },
  };
}
