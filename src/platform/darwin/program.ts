// What a process runs: its name, program, arguments and environment.

import { AccessDenied, Unsupported, ZombieProcess } from "../../errors.ts";
import { allocate } from "../../ffi/library.ts";
import { decode } from "../../ffi/text.ts";
import { once } from "../../memo.ts";
import { completeName } from "../posix/process_text.ts";
import type { ProcessCalls } from "../interface/process.ts";
import { CONSTANTS, ERRNOS } from "./constants.ts";
import type { Darwin } from "./context.ts";
import { parseStartStrings, type StartStrings } from "./start_strings.ts";
import type { DarwinSubject } from "./subject.ts";

const { CTL_KERN, KERN_ARGMAX, KERN_PROCARGS2, MAXCOMLEN, PROC_PIDPATHINFO_MAXSIZE } = CONSTANTS;

/** The kernel task, PID 0, was never started by exec. */
const OF_THE_KERNEL: StartStrings = { path: "", cmdline: [], environ: () => [] };

export function programCalls(
  { libc, sysctl }: Darwin,
): Pick<ProcessCalls<DarwinSubject>, "name" | "exe" | "cmdline" | "environ"> {
  // A shorter buffer may be filled from the wrong end without an error, and a longer is refused.
  const stringsBuffer = once(() => allocate(sysctl.number([CTL_KERN, KERN_ARGMAX])));
  const pathBuffer = once(() => allocate(PROC_PIDPATHINFO_MAXSIZE));

  function startStrings(subject: DarwinSubject): StartStrings {
    if (subject.pid === 0) return OF_THE_KERNEL;
    return subject.fetch("command line", () => {
      const buffer = stringsBuffer();
      const length = sysctl.into([CTL_KERN, KERN_PROCARGS2, subject.pid], buffer);
      if (length === buffer.length) throw new Unsupported("A command line", "at this length");
      if (length >= 0) return parseStartStrings(buffer.slice(0, length));
      // EINVAL is also how the kernel says "gone" and "zombie", which `fetch` tells apart.
      const refused = length === -ERRNOS.EINVAL || length === -ERRNOS.EIO;
      const errno = refused ? ERRNOS.EPERM : -length;
      throw subject.failure("sysctl", "command line or environment", errno);
    });
  }

  /** Null if no path leads to the program's file any more. */
  function currentPath(subject: DarwinSubject): string | null {
    return subject.fetch("program", () => {
      const buffer = pathBuffer();
      const length = libc().symbols.proc_pidpath(subject.pid, buffer, buffer.length);
      if (length > 0) return decode(buffer, 0, length);
      const errno = libc().errno();
      // The kernel looks the path up again, and passes on whatever that fails with.
      if (errno !== ERRNOS.EPERM && errno !== ERRNOS.ENOMEM) return null;
      throw subject.failure("proc_pidpath", "program's path", errno);
    });
  }

  function exe(subject: DarwinSubject): string {
    const current = currentPath(subject);
    if (current !== null) return current;
    const { path } = startStrings(subject);
    return path.startsWith("/") ? path : "";
  }

  /** Reads no more of them than the caller takes. */
  function* programPaths(subject: DarwinSubject): Iterable<string> {
    // This asks no file system, so a dead server cannot hold it up.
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
