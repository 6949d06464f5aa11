// What a process runs, and where: the facts that take a sysctl of their own.

import { AccessDenied, ZombieProcess } from "../../errors.ts";
import { decodeCString } from "../../ffi/text.ts";
import { completeName, namingArguments, splitStrings } from "../posix/process_text.ts";
import type { ProcessCalls } from "../interface/process.ts";
import type { Bsd, Dialect } from "./context.ts";
import { type BsdSubject, retryWhileBusy } from "./records.ts";

const NOTHING = new Uint8Array();

/**
 * The errors that mean that a path or a list of strings does not exist: the file was unlinked, its
 * file system was unmounted by force, or the strings are unmapped or not yet in place.
 */
const ABSENCE_ERRNOS = [
  "ENOENT",
  "ENOTDIR",
  "EBADF",
  "EINVAL",
  "EFAULT",
  "EIO",
  "ENOEXEC",
  "ENOMEM",
  "ERANGE",
  "EBUSY",
] as const;

export class Programs<Key extends string> {
  readonly #bsd: Bsd;
  readonly #dialect: Dialect<Key>;

  constructor(bsd: Bsd, dialect: Dialect<Key>) {
    this.#bsd = bsd;
    this.#dialect = dialect;
  }

  /** Gives no bytes for ABSENCE_ERRNOS, so that one odd process cannot fail a whole table. */
  bytes(
    subject: BsdSubject<Key>,
    fact: string,
    name: readonly number[],
    trim?: Dialect<Key>["skipToStrings"],
  ): Uint8Array {
    if (subject.record.fields.number("flags") & this.#dialect.kernelFlag) return NOTHING;
    const { sysctl, abi: { errnos } } = this.#bsd;
    return subject.fetch(fact, () => {
      const reply = retryWhileBusy(this.#bsd, () => sysctl.tryRead(name, trim));
      if (typeof reply !== "number") return reply;
      if (ABSENCE_ERRNOS.some((code) => reply === -errnos[code])) return NOTHING;
      throw sysctl.error(name, reply, { pid: subject.pid, action: `reading the ${fact}` });
    });
  }

  path(subject: BsdSubject<Key>, fact: string, name: readonly number[]): string {
    return decodeCString(this.bytes(subject, fact, name));
  }

  #strings(subject: BsdSubject<Key>, fact: string, name: readonly number[]): Uint8Array {
    return this.bytes(subject, fact, name, this.#dialect.skipToStrings);
  }

  cmdline(subject: BsdSubject<Key>): string[] {
    const name = this.#dialect.argumentsOf(subject.pid);
    // setproctitle(3) leaves no padding, so an empty string is always an argument.
    return splitStrings(this.#strings(subject, "command line", name));
  }

  environ(subject: BsdSubject<Key>): string[] {
    const name = this.#dialect.environmentOf(subject.pid);
    return splitStrings(this.#strings(subject, "environment", name));
  }

  name(subject: BsdSubject<Key>, exe: ProcessCalls<BsdSubject<Key>>["exe"]): string {
    const { fields } = subject.record;
    const name = fields.text("name");
    const length = fields.raw("name").indexOf(0);
    if (length >= 0 && length < this.#dialect.nameLength) return name;
    const argv = ifReadable(() => this.cmdline(subject)) ?? [];
    const path = ifReadable(() => exe(subject, false)) ?? "";
    return completeName(name, [path, ...namingArguments(name, argv)]);
  }
}

/** Gives undefined where the fact is denied to the caller, or lost because the process exited. */
export function ifReadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof AccessDenied || error instanceof ZombieProcess)) throw error;
  }
}
