// The descriptors of a process, and the files among them.

import { allocate } from "../../ffi/library.ts";
import { type Layout, Struct } from "../../ffi/struct.ts";
import type { OpenFile } from "../../types/process.ts";
import { unknownRecord } from "../bsd/sysctl.ts";
import { CONSTANTS, ERRNOS } from "./constants.ts";
import { STRUCTS } from "./layouts.ts";
import type { DarwinSubject } from "./subject.ts";

/** Closed since the listing, open again as something else, or revoked. */
const VANISHED: readonly number[] = [ERRNOS.EBADF, ERRNOS.ENOTSOCK, ERRNOS.ENOENT, ERRNOS.ESTALE];

const FACT = "descriptor table";

export function listDescriptors(subject: DarwinSubject): { fd: number; type: number }[] {
  const libc = subject.darwin.libc();
  const layout = STRUCTS.proc_fdinfo;
  return subject.fetch(FACT, () => {
    for (let capacity = 256;; capacity *= 4) {
      const table = allocate(capacity * layout.size);
      // 0 is a failure, or a process that has no descriptors.
      libc.clearErrno();
      const size = subject.pidinfo(CONSTANTS.PROC_PIDLISTFDS, table);
      if (size <= 0 && libc.errno() !== 0) throw subject.failure("proc_pidinfo", FACT);
      // A table that does not fit is cut without an error.
      if (size === table.length) continue;
      if (size % layout.size !== 0) throw unknownRecord(`A ${FACT}`, size);
      return Array.from({ length: size / layout.size }, (_, index) => {
        const entry = new Struct(layout, table, index * layout.size);
        return { fd: entry.number("fd"), type: entry.number("type") };
      });
    }
  });
}

/** One kind of descriptor, and the record that describes it. */
export interface DescriptorKind<Key extends string, T> {
  readonly fact: string;
  readonly type: number;
  readonly flavor: number;
  readonly layout: Layout<Key>;
  /** Null leaves it out. The record's memory is used again for the next. */
  decode(record: Struct<Key>, fd: number): T | null;
}

export function describeDescriptors<Key extends string, T>(
  subject: DarwinSubject,
  { fact, type, flavor, layout, decode }: DescriptorKind<Key, T>,
): T[] {
  const libc = subject.darwin.libc();
  const descriptors = listDescriptors(subject).filter((descriptor) => descriptor.type === type);
  if (descriptors.length === 0) return [];
  return subject.fetch(fact, () => {
    const record = new Struct(layout);
    return descriptors.flatMap(({ fd }) => {
      const length = libc.symbols.proc_pidfdinfo(
        subject.pid,
        fd,
        flavor,
        record.bytes,
        layout.size,
      );
      if (length <= 0 && VANISHED.includes(libc.errno())) return [];
      subject.requireWhole("proc_pidfdinfo", fact, layout, length);
      return decode(record, fd) ?? [];
    });
  });
}

function openMode(flags: number): OpenFile["mode"] {
  if (!(flags & CONSTANTS.FWRITE)) return "r";
  if (flags & CONSTANTS.O_APPEND) return flags & CONSTANTS.FREAD ? "a+" : "a";
  return flags & CONSTANTS.FREAD ? "r+" : "w";
}

export function openFiles(subject: DarwinSubject): OpenFile[] {
  return describeDescriptors(subject, {
    fact: "list of open files",
    type: CONSTANTS.PROX_FDTYPE_VNODE,
    flavor: CONSTANTS.PROC_PIDFDVNODEPATHINFO,
    layout: STRUCTS.vnode_fdinfowithpath,
    decode(file, fd): OpenFile | null {
      if ((file.number("mode") & CONSTANTS.S_IFMT) !== CONSTANTS.S_IFREG) return null;
      const mode = openMode(file.number("flags"));
      return { fd, path: file.text("path"), mode, position: file.number("position") };
    },
  }).map((file) => ({ ...file }));
}
