// The processes that `hostpulse kill` reports on, in words.

import { type Process, type ProcessRow, processTable } from "../../../process/mod.ts";
import { blankRow } from "../../../process/rows.ts";
import { span, type Style, type Text } from "../../text/line.ts";
import { BLANK, pageWidth } from "../../text/page.ts";
import { type Column, table } from "../../text/table.ts";
import { commandCell } from "../common/process_cells.ts";

const FIELDS = ["name", "username", "cmdline"] as const;

export type Described = ProcessRow<typeof FIELDS[number]>;

export type Outcome = "ended" | "survived" | "would end";

export interface Reported extends Described {
  outcome: Outcome;
}

const OUTCOME_STYLES: Record<Outcome, Style> = {
  ended: "green",
  survived: "red",
  "would end": "yellow",
};

const COLUMNS: Column[] = [
  { title: "PID", right: true },
  { title: "NAME", shrinkTo: 15 },
  { title: "USER", shrinkTo: 8 },
  { title: "COMMAND", shrinkTo: 8 },
];

/** Reads their names now, while they have any. A process that was not among them gets nulls. */
export function describer(processes: readonly Process[]): (process: Process) => Described {
  const rows = processTable(FIELDS, { pids: processes.map(({ pid }) => pid) });
  const byPid = new Map(rows.map((row) => [row.pid, row]));
  return ({ pid }) => byPid.get(pid) ?? blankRow(pid, FIELDS);
}

function cells(row: Described): Text[] {
  return [String(row.pid), row.name ?? BLANK, row.username ?? BLANK, commandCell(row)];
}

export function candidateLines(processes: readonly Process[]): Text[] {
  return table(COLUMNS, processes.map(describer(processes)).map(cells), pageWidth());
}

export function outcomeLines(rows: readonly Reported[]): Text[] {
  const lines = rows.map((row) => [span(row.outcome, OUTCOME_STYLES[row.outcome]), ...cells(row)]);
  return table([{ title: "OUTCOME" }, ...COLUMNS], lines, pageWidth());
}
