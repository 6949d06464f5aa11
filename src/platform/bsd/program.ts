// What a process runs, and where: the facts that take a sysctl of their own.

import { AccessDenied, ZombieProcess } from "../../errors.ts";
import { decodeCString } from "../../ffi/text.ts";
import { completeName, namingArguments, splitStrings } from "../posix/process_text.ts";
import type { ProcessCalls } from "../interface/process.ts";
import type { Bsd, Dialect } from "./context.ts";
import { type BsdSubject, whenNotBusy } from "./records.ts";

const NOTHING = new Uint8Array();

/**
 * The errors of a process whose file is unlinked or on a file system that was unmounted by force,
 * or whose strings are unmapped or not yet there.
 */
const NOTHING_TO_TELL = [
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

  /** Empty where the kernel has nothing to tell, so that no process can spoil a whole table. */
  bytes(
    subject: BsdSubject<Key>,
    fact: string,
    name: readonly number[],
    trim?: Dialect<Key>["skipToStrings"],
  ): Uint8Array {
    if (subject.record.fields.number("flags") & this.#dialect.kernelFlag) return NOTHING;
    const { sysctl, abi: { errnos } } = this.#bsd;
    return subject.fetch(fact, () => {
      const reply = whenNotBusy(this.#bsd, () => sysctl.tryRead(name));
      if (typeof reply !== "number") return trim?.(reply, sysctl.replyAddress()) ?? reply;
      if (NOTHING_TO_TELL.some((code) => reply === -errnos[code])) return NOTHING;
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
    const argv = unlessWithheld(() => this.cmdline(subject)) ?? [];
    const path = unlessWithheld(() => exe(subject, false)) ?? "";
    return completeName(name, [path, ...namingArguments(name, argv)]);
  }
}

export function unlessWithheld<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof AccessDenied || error instanceof ZombieProcess)) throw error;
  }
}
