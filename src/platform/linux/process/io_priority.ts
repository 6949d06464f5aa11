// Linux keeps an I/O priority for each thread (ioprio_set(2)). The calls take IDs, not the
// descriptor that pins the process, so each is followed by a look at whose ID that was.

import { Unsupported } from "../../../errors.ts";
import type { IoPriority } from "../../../types/process.ts";
import type { ProcessCalls } from "../../interface/process.ts";
import { type Failure, lastFailure } from "../../posix/errno.ts";
import type { LinuxSubject } from "./subject.ts";

const CLASS_CONSTANTS = {
  "none": "IOPRIO_CLASS_NONE",
  "realtime": "IOPRIO_CLASS_RT",
  "best-effort": "IOPRIO_CLASS_BE",
  "idle": "IOPRIO_CLASS_IDLE",
} as const;

/** New threads inherit from old ones, so a few rounds catch up with any but an endless stream. */
const ROUNDS = 8;

function fail({ pid }: LinuxSubject, failure: Failure, action: string): never {
  if (failure.code !== "ENOSYS") throw failure.error({ pid, action });
  throw new Unsupported("I/O priority", `here: this kernel lacks ${failure.syscall}`);
}

function ioPriority(subject: LinuxSubject): IoPriority {
  const { linux, pid } = subject;
  const { constants } = linux.abi;
  const { ioprio_get } = linux.libc().symbols;
  const value = ioprio_get(constants.SYS_ioprio_get, constants.IOPRIO_WHO_PROCESS, pid);
  const failure = value < 0 && lastFailure(linux, "ioprio_get");
  subject.confirm();
  if (failure) fail(subject, failure, "reading its I/O priority");
  const name =
    (Object.keys(CLASS_CONSTANTS) as IoPriority["class"][]).find((name) =>
      constants[CLASS_CONSTANTS[name]] === value >> constants.IOPRIO_CLASS_SHIFT
    ) ?? "none";
  const hasLevel = name === "realtime" || name === "best-effort";
  // The bits between the level and the class are hints to the device (linux/ioprio.h).
  return { class: name, level: hasLevel ? value % constants.IOPRIO_NR_LEVELS : null };
}

function setIoPriority(subject: LinuxSubject, priority: IoPriority): void {
  const { linux } = subject;
  const { constants } = linux.abi;
  const { ioprio_set } = linux.libc().symbols;
  const value = constants[CLASS_CONSTANTS[priority.class]] << constants.IOPRIO_CLASS_SHIFT |
    (priority.level ?? 0);
  const done = new Set<number>();
  for (let round = 0; round < ROUNDS; round++) {
    const threads = subject.list("task", "list of threads").filter((id) => !done.has(id));
    if (threads.length === 0) break;
    for (const id of threads) {
      done.add(id);
      if (ioprio_set(constants.SYS_ioprio_set, constants.IOPRIO_WHO_PROCESS, id, value) < 0) {
        const failure = lastFailure(linux, "ioprio_set");
        if (!failure.isAbsent) fail(subject, failure, "setting its I/O priority");
      }
    }
  }
  subject.confirm();
}

export const ioPriorityCalls: Partial<ProcessCalls<LinuxSubject>> = { ioPriority, setIoPriority };
