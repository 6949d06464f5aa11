// The columns of `ps`: the process table's fields, single numbers out of two of them, and CPU load.

import { describe } from "../../../arguments.ts";
import type { Ids, ProcessField, ProcessFields, ProcessRow } from "../../../process/mod.ts";
import { commandCell, cpuSeconds, statusCell } from "../common/process_cells.ts";
import type { Text } from "../../text/line.ts";
import { BLANK } from "../../text/page.ts";
import type { Column } from "../../text/table.ts";
import { bytes, duration, percent, shortInstant } from "../../text/units.ts";
import { UsageError } from "../../usage.ts";

/** It holds only the fields that were read, which are those that its columns need. */
export type Row = ProcessRow<ProcessField> & { cpuPercent?: number | null };

export type SortKey = number | string | null;

export interface PsField {
  readonly column: Column;
  readonly needs: readonly ProcessField[];
  json(row: Row): unknown;
  cell(row: Row): Text;
  key(row: Row): SortKey;
}

function field<F extends ProcessField>(
  source: F,
  column: Column,
  format: (value: ProcessFields[F]) => Text,
  key: (value: ProcessFields[F]) => SortKey,
): PsField {
  function ifKnown<T>(use: (value: ProcessFields[F]) => T, otherwise: T): (row: Row) => T {
    return (row) => row[source] === null ? otherwise : use(row[source] as ProcessFields[F]);
  }
  return {
    column,
    needs: [source],
    json: (row) => row[source],
    cell: ifKnown(format, BLANK),
    key: ifKnown(key, null),
  };
}

/** A column of numbers, which `pick` takes out of the field. */
function numeric<F extends ProcessField>(
  source: F,
  title: string,
  pick: (value: ProcessFields[F]) => number = Number,
  format: (value: number) => string = String,
): PsField {
  return field(source, { title, right: true }, (value) => format(pick(value)), pick);
}

function textual(source: ProcessField, title: string, shrinkTo: number): PsField {
  return field(source, { title, shrinkTo }, (value) => String(value) || BLANK, String);
}

/** The same column, with just its number in JSON. */
function flat(whole: PsField): PsField {
  return { ...whole, json: whole.key };
}

const realId = ({ real }: Ids): number => real;
const cpuTimes = numeric("cpuTimes", "TIME", cpuSeconds, duration);
const memoryInfo = numeric("memoryInfo", "RSS", ({ rss }) => rss, bytes);

export type PsFieldName = ProcessField | "pid" | "cpu" | "rss" | "vms" | "cpuPercent";

export const PS_FIELDS: Record<PsFieldName, PsField> = {
  pid: {
    column: { title: "PID", right: true },
    needs: [],
    json: ({ pid }) => pid,
    cell: ({ pid }) => String(pid),
    key: ({ pid }) => pid,
  },
  ppid: numeric("ppid", "PPID"),
  pgid: numeric("pgid", "PGID"),
  sid: numeric("sid", "SID"),
  name: textual("name", "NAME", 15),
  status: field("status", { title: "STATUS" }, statusCell, String),
  createTime: field("createTime", { title: "STARTED" }, shortInstant, Number),
  cpuTimes,
  memoryInfo,
  numThreads: numeric("numThreads", "THREADS"),
  priority: numeric("priority", "NICE"),
  terminal: textual("terminal", "TERMINAL", 12),
  uids: numeric("uids", "UID", realId),
  gids: numeric("gids", "GID", realId),
  groups: textual("groups", "GROUPS", 10),
  username: textual("username", "USER", 8),
  cmdline: {
    column: { title: "COMMAND", shrinkTo: 8 },
    needs: ["cmdline", "name"],
    json: ({ cmdline }) => cmdline,
    cell: commandCell,
    key: ({ cmdline }) => cmdline?.join(" ") ?? null,
  },
  exe: textual("exe", "PROGRAM", 20),
  cwd: textual("cwd", "DIRECTORY", 20),
  numFds: numeric("numFds", "FDS"),
  ioCounters: numeric("ioCounters", "I/O", (io) => io.readBytes + io.writeBytes, bytes),
  memoryDetails: field(
    "memoryDetails",
    { title: "FOOTPRINT", right: true },
    ({ footprint }) => footprint === null ? BLANK : bytes(footprint),
    ({ footprint }) => footprint,
  ),
  pageFaults: numeric("pageFaults", "FAULTS", ({ minor, major }) => minor + major),
  contextSwitches: numeric("contextSwitches", "SWITCHES", ({ total }) => total),
  cpu: flat(cpuTimes),
  rss: flat(memoryInfo),
  vms: flat(numeric("memoryInfo", "VMS", ({ vms }) => vms, bytes)),
  cpuPercent: {
    column: { title: "CPU%", right: true },
    needs: [],
    json: ({ cpuPercent = null }) => cpuPercent,
    cell: ({ cpuPercent = null }) => cpuPercent === null ? BLANK : percent(cpuPercent),
    key: ({ cpuPercent = null }) => cpuPercent,
  },
};

export function parseField(word: string): PsFieldName {
  if (Object.hasOwn(PS_FIELDS, word)) return word as PsFieldName;
  const known = Object.keys(PS_FIELDS).join(", ");
  throw new UsageError(`unknown field ${describe(word)}; choose from ${known}`);
}
