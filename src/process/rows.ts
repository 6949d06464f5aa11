// Turning a subject into a row of the process table.

import { checkChoice, wrongType } from "../arguments.ts";
import { AccessDenied, Unsupported, ZombieProcess } from "../errors.ts";
import type { ProcessCalls, Subject } from "../platform/interface/process.ts";
import { processBackend } from "../platform/select.ts";
import type { ProcessField, ProcessRow } from "../types/process.ts";

const CALL_FOR_FIELD = {
  ppid: "ppid",
  pgid: "pgid",
  sid: "sid",
  name: "name",
  status: "status",
  createTime: "createTime",
  cpuTimes: "cpuTimes",
  memoryInfo: "memoryInfo",
  numThreads: "numThreads",
  priority: "getpriority",
  terminal: "terminal",
  uids: "uids",
  gids: "gids",
  groups: "getgroups",
  username: "username",
  cmdline: "cmdline",
  exe: "exe",
  cwd: "cwd",
} as const satisfies Record<ProcessField, keyof ProcessCalls<Subject>>;

export const PROCESS_FIELDS = Object.keys(CALL_FOR_FIELD) as readonly ProcessField[];

export function checkFields<F extends ProcessField>(fields: readonly F[]): F[] {
  if (!Array.isArray(fields)) throw wrongType("fields", "an array of names", fields);
  return [...new Set(fields)].map((field) => checkChoice("field", field, PROCESS_FIELDS) as F);
}

/** The second argument is exe's `fallbackCmdline`; the other getters take none. */
type Getter = (subject: Subject, fallbackCmdline: boolean) => unknown;

/** The function that reads a row with these fields. It throws NoSuchProcess as a getter would. */
export function rowReader<F extends ProcessField>(
  fields: readonly F[],
): (subject: Subject) => ProcessRow<F> {
  const { calls } = processBackend();
  const getters = fields.map((field): Getter | undefined => calls[CALL_FOR_FIELD[field]]);
  const blank = blankRow(0, fields);
  return (subject) => {
    const row: Record<string, unknown> = { ...blank, pid: subject.pid };
    for (let index = 0; index < fields.length; index++) {
      try {
        row[fields[index]] = getters[index]?.(subject, true) ?? null;
      } catch (error) {
        const withheld = error instanceof AccessDenied || error instanceof ZombieProcess ||
          error instanceof Unsupported;
        if (!withheld) throw error;
      }
    }
    return row as ProcessRow<F>;
  };
}

export function blankRow<F extends ProcessField>(pid: number, fields: readonly F[]): ProcessRow<F> {
  return Object.fromEntries([["pid", pid], ...fields.map((field) => [field, null])]);
}
