// Turning a subject into a row of the process table.

import { checkChoice, wrongType } from "../arguments.ts";
import { HostpulseError, NoSuchProcess, ZombieProcess } from "../errors.ts";
import { isExhaustion } from "../platform/common/exhaustion.ts";
import type { ProcessCalls, Subject } from "../platform/interface/process.ts";
import { processBackend } from "../platform/select.ts";
import type { ProcessField, ProcessFields } from "../types/process.ts";
import { toIoCounters, toMemoryDetails } from "./figures.ts";

/** A PID with the fields asked for. One is null where denied, unsupported or gone from a zombie. */
export type ProcessRow<F extends ProcessField> =
  & { pid: number }
  & { [K in F]: ProcessFields[K] | null };

type Calls = ProcessCalls<Subject>;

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
  numFds: "numFds",
  ioCounters: "ioCounters",
  memoryDetails: "memoryDetails",
  pageFaults: "pageFaults",
  contextSwitches: "contextSwitches",
} as const satisfies Record<Exclude<ProcessField, "pid">, keyof Calls>;

export const PROCESS_FIELDS = [...Object.keys(CALL_FOR_FIELD), "pid"] as readonly ProcessField[];

export function checkFields<F extends ProcessField>(fields: readonly F[]): F[] {
  if (!Array.isArray(fields)) throw wrongType("fields", "an array of names", fields);
  return [...new Set(fields)].map((field) => checkChoice("field", field, PROCESS_FIELDS) as F);
}

/** The second argument is exe's `fallbackCmdline`; the other getters take none. */
type Getter = (subject: Subject, fallbackCmdline: boolean) => unknown;

function getterFor(field: ProcessField, calls: Partial<Calls>): Getter | undefined {
  const { ioCounters, memoryDetails } = calls;
  switch (field) {
    case "pid":
      return ({ pid }) => pid;
    case "ioCounters":
      return ioCounters && ((subject) => toIoCounters(ioCounters(subject)));
    case "memoryDetails":
      return memoryDetails && ((subject) => toMemoryDetails(memoryDetails(subject)));
    default:
      return calls[CALL_FOR_FIELD[field]];
  }
}

/** Whatever one process does to a getter, its row and the rest of the table can still be read. */
function spoilsOneField(error: unknown): boolean {
  if (error instanceof NoSuchProcess) return error instanceof ZombieProcess;
  return error instanceof HostpulseError && !isExhaustion(error);
}

/** The function that reads a row with these fields. It throws NoSuchProcess as a getter would. */
export function rowReader<F extends ProcessField>(
  fields: readonly F[],
): (subject: Subject) => ProcessRow<F> {
  const { calls } = processBackend();
  const getters = fields.map((field) => getterFor(field, calls));
  const blank = blankRow(0, fields);
  return (subject) => {
    const row: Record<string, unknown> = { ...blank, pid: subject.pid };
    for (let index = 0; index < fields.length; index++) {
      try {
        row[fields[index]] = getters[index]?.(subject, true) ?? null;
      } catch (error) {
        if (!spoilsOneField(error)) throw error;
      }
    }
    return row as ProcessRow<F>;
  };
}

export function blankRow<F extends ProcessField>(pid: number, fields: readonly F[]): ProcessRow<F> {
  const nulls = fields.filter((field) => field !== "pid").map((field) => [field, null]);
  return Object.fromEntries([["pid", pid], ...nulls]);
}
