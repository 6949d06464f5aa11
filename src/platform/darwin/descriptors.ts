// The descriptors of a process, and the files among them.

import { allocate } from "../../ffi/library.ts";
import { type Layout, Struct } from "../../ffi/struct.ts";
import type { OpenFile } from "../../types/process.ts";
import { unknownRecord } from "../bsd/sysctl.ts";
import { failed } from "../posix/errno.ts";
import { CONSTANTS } from "./constants.ts";
import { STRUCTS } from "./layouts.ts";
import { pidFdInfo, pidInfo, reading, requireWhole } from "./libproc.ts";
import type { DarwinSubject } from "./subject.ts";

/** The errors for a descriptor that was closed, reused or revoked after it was listed. */
const VANISHED = ["EBADF", "ENOTSOCK", "ENOENT", "ESTALE"];

const FACT = "descriptor table";

export function listDescriptors(subject: DarwinSubject): { fd: number; type: number }[] {
  const { darwin, pid } = subject;
  const layout = STRUCTS.proc_fdinfo;
  return subject.fetch(FACT, () => {
    for (let capacity = 256;; capacity *= 4) {
      const table = allocate(capacity * layout.size);
      // libproc also gives 0 for a process without descriptors, and then leaves errno alone.
      darwin.libc().clearErrno();
      const size = pidInfo(darwin, pid, CONSTANTS.PROC_PIDLISTFDS, table);
      if (failed(size) && size.errno === 0) return [];
      if (failed(size)) throw size.error(reading(pid, FACT));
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
  /** Null leaves the descriptor out. The record is overwritten for the next, so do not keep it. */
  decode(record: Struct<Key>, fd: number): T | null;
}

export function describeDescriptors<Key extends string, T>(
  subject: DarwinSubject,
  { fact, type, flavor, layout, decode }: DescriptorKind<Key, T>,
): T[] {
  const { darwin, pid } = subject;
  const descriptors = listDescriptors(subject).filter((descriptor) => descriptor.type === type);
  if (descriptors.length === 0) return [];
  return subject.fetch(fact, () => {
    const record = new Struct(layout);
    return descriptors.flatMap(({ fd }) => {
      const result = pidFdInfo(darwin, pid, fd, flavor, record.bytes);
      if (failed(result) && VANISHED.includes(result.code)) return [];
      requireWhole(result, layout, pid, fact);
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
