// One frame of `top`, for a terminal of any size.

import type { TerminalSize } from "../../../runtime/terminal.ts";
import { clip, dim, join, pad, paint, span, type Text, widthOf } from "../../text/line.ts";
import { BLANK } from "../../text/page.ts";
import { bytes, duration } from "../../text/units.ts";
import { commandCell, cpuSeconds, statusCell } from "../common/process_cells.ts";
import { headerLines } from "./header.ts";
import type { TopRow, TopSample } from "./sampler.ts";
import { type Listed, listProcesses, ORDERS, type Prompt, type View } from "./view.ts";

export interface Frame {
  /** No more than the terminal has, and none wider than it. */
  lines: Text[];
  /** The PIDs of the whole list, in its order. */
  listed: number[];
  /** The view's offset, brought into range and moved so that the selected row shows. */
  offset: number;
  /** How many processes fit. */
  pageSize: number;
}

interface TopColumn {
  title: string;
  /** Fixed, so that nothing jumps from frame to frame. */
  width: number;
  left?: boolean;
  /** Shown from this terminal width on. */
  from: number;
  order?: View["order"];
  cell(row: TopRow, branch: string): Text | null;
}

function cpuCell({ cpuPercent }: TopRow): Text | null {
  if (cpuPercent === null) return null;
  const style = cpuPercent < 0.05 ? "dim" : cpuPercent >= 50 ? "bold" : undefined;
  return span(cpuPercent.toFixed(cpuPercent < 999.95 ? 1 : 0), style);
}

function columnsFor({ processes }: TopSample, room: number): TopColumn[] {
  const highestPid = processes.reduce((highest, { pid }) => Math.max(highest, pid), 0);
  const pidWidth = Math.max(5, `${highestPid}`.length);
  // deno-fmt-ignore
  const columns: TopColumn[] = [
    { title: "PID", width: pidWidth, from: 0, order: "p", cell: (row) => `${row.pid}` },
    { title: "USER", width: 9, left: true, from: 56, cell: (row) => row.username },
    { title: "NICE", width: 4, from: 110, cell: (row) => row.priority?.toString() ?? null },
    { title: "THREADS", width: 7, from: 110, cell: (row) => row.numThreads?.toString() ?? null },
    { title: "STATUS", width: 10, left: true, from: 90, cell: (row) => row.status && statusCell(row.status) },
    { title: "CPU%", width: 5, from: 0, order: "c", cell: cpuCell },
    { title: "RSS", width: 8, from: 36, order: "m", cell: (row) => row.memoryInfo && bytes(row.memoryInfo.rss) },
    { title: "TIME", width: 8, from: 68, order: "t", cell: (row) => row.cpuTimes && duration(cpuSeconds(row.cpuTimes)) },
  ];
  const shown = columns.filter(({ from }) => room >= from);
  const rest = shown.reduce((left, { width }) => left - width - 2, room);
  // A few columns of a command line would hold only the start of a path.
  const cell = (row: TopRow, branch: string): Text => [
    dim(branch),
    rest < 24 ? row.name ?? BLANK : commandCell(row),
  ];
  return [...shown, { title: "COMMAND", width: Math.max(0, rest), left: true, from: 0, cell }];
}

function place(text: Text, { width, left }: TopColumn): Text {
  return pad(clip(text, width), width, !left);
}

function titlesLine(columns: readonly TopColumn[], order: View["order"]): Text {
  const titles = columns.map(({ title, width, left, order: own }) => {
    const padded = left ? title.padEnd(width) : title.padStart(width);
    return span(padded, own === order ? "selected" : "inverse");
  });
  return join(titles, span("  ", "inverse"));
}

function processLine({ row, branch }: Listed, columns: TopColumn[], isSelected: boolean): Text {
  const cells = columns.map((column) => place(column.cell(row, branch) ?? BLANK, column));
  if (!isSelected) return join(cells, "  ");
  // The arrow shows the selection where there is no colour.
  const [pid, ...rest] = cells.map((cell) => paint(cell, false));
  return span(`${pid}▸ ${rest.join("  ")}`, "inverse");
}

function hint(key: string, label: string, active = false): Text {
  return [span(key, "bold"), span(` ${label}`, active ? "heading" : "dim")];
}

function keysLine({ order, filter, tree, selected }: View, room: number): Text {
  const orders = Object.entries(ORDERS).map(([key, { label }]) => hint(key, label, key === order));
  const selection = selected === null
    ? [hint("↑↓", "scroll"), hint("Enter", "select")]
    : [hint("↑↓", "move"), hint("x", "signal"), hint("Esc", "unselect")];
  const hints = [
    hint("q", "quit"),
    hint("/", filter ? `filter: ${filter}` : "filter", filter !== ""),
    hint("T", "tree", tree),
    ...selection,
    [dim("sort: "), join(orders, "  ")],
  ];
  if (widthOf(join(hints, "  ")) > room) hints[hints.length - 1] = hint("c m t p", "sort");
  return join(hints, "  ");
}

function promptLine(prompt: Prompt, filter: string): Text {
  switch (prompt.kind) {
    case "filter":
      return join([
        [span("Filter: ", "heading"), filter, "▏"],
        hint("Enter", "keep"),
        hint("Esc", "clear"),
      ], "  ");
    case "question":
      return join([
        span(`Send ${prompt.signal} to ${prompt.process}?`, "yellow"),
        hint("y", "yes"),
        hint("n", "no"),
        hint("←→", "other signal"),
      ], "  ");
    case "notice":
      return span(prompt.text, prompt.failed ? "red" : "green");
  }
}

function footerLines(view: View, { columns, rows }: TerminalSize): Text[] {
  // A question is never left unseen, however low the terminal is.
  if (view.prompt) return [promptLine(view.prompt, view.filter)];
  return rows >= 10 ? [keysLine(view, columns)] : [];
}

export function drawFrame(sample: TopSample, view: View, size: TerminalSize): Frame {
  const head = headerLines(sample, size);
  const foot = footerLines(view, size);
  const pageSize = Math.max(0, size.rows - head.length - foot.length - 1);
  const list = listProcesses(sample.processes, view);
  const listed = list.map(({ row }) => row.pid);

  const selectedAt = view.selected === null ? -1 : listed.indexOf(view.selected);
  const wanted = selectedAt < 0
    ? view.offset
    : Math.min(selectedAt, Math.max(view.offset, selectedAt + 1 - pageSize));
  const offset = Math.max(0, Math.min(wanted, list.length - pageSize));

  const columns = columnsFor(sample, size.columns);
  const body = list
    .slice(offset, offset + pageSize)
    .map((entry) => processLine(entry, columns, entry.row.pid === view.selected));
  const filler = Array<Text>(pageSize - body.length).fill("");
  const lines = [...head, titlesLine(columns, view.order), ...body, ...filler, ...foot]
    .slice(-size.rows)
    .map((line) => clip(line, size.columns));
  return { lines, listed, offset, pageSize };
}
