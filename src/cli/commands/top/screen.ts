// One frame of `top`, for a terminal of any size.

import type { TerminalSize } from "../../../runtime/terminal.ts";
import { presenter } from "../common/facts.ts";
import { commandCell, cpuSeconds, statusCell } from "../common/process_cells.ts";
import { clip, dim, join, pad, span, type Text, widthOf } from "../../text/line.ts";
import { meter, METER_EXTRA, usedOf } from "../../text/meter.ts";
import { BLANK } from "../../text/page.ts";
import { grid } from "../../text/table.ts";
import { bytes, counted, duration, timeOfDay } from "../../text/units.ts";
import type { TopRow, TopSample } from "./sampler.ts";

/** The key that chooses each order, and the figure whose highest comes first. */
export const ORDERS = {
  c: { label: "CPU", rank: (row: TopRow): number => row.cpuPercent ?? -1 },
  m: { label: "memory", rank: (row: TopRow): number => row.memoryInfo?.rss ?? -1 },
  t: { label: "time", rank: (row: TopRow): number => row.cpuTimes ? cpuSeconds(row.cpuTimes) : -1 },
  p: { label: "PID", rank: (row: TopRow): number => -row.pid },
};

export interface View {
  order: keyof typeof ORDERS;
  /** How many processes have been scrolled past. */
  offset: number;
}

export interface Frame {
  /** No more than the terminal has, and none wider than it. */
  lines: Text[];
  /** The view's offset, brought into range. */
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
  cell(row: TopRow): Text | null;
}

function cpuCell({ cpuPercent }: TopRow): Text | null {
  if (cpuPercent === null) return null;
  const style = cpuPercent < 0.05 ? "dim" : cpuPercent >= 50 ? "bold" : undefined;
  return span(cpuPercent.toFixed(cpuPercent < 999.95 ? 1 : 0), style);
}

function columnsFor({ processes }: TopSample, room: number): TopColumn[] {
  const pidWidth = processes.reduce((most, { pid }) => Math.max(most, `${pid}`.length), 5);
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
  const cell = rest < 24 ? (row: TopRow): Text | null => row.name : commandCell;
  return [...shown, { title: "COMMAND", width: Math.max(0, rest), left: true, from: 0, cell }];
}

function place(text: Text, { width, left }: TopColumn): Text {
  return pad(clip(text, width), width, !left);
}

function headerLine(columns: readonly TopColumn[], order: View["order"]): Text {
  const titles = columns.map(({ title, width, left, order: own }) => {
    const padded = left ? title.padEnd(width) : title.padStart(width);
    return span(padded, own === order ? "selected" : "inverse");
  });
  return join(titles, span("  ", "inverse"));
}

function titleLine({ taken, host, processes }: TopSample, room: number): Text {
  const running = processes.filter(({ status }) => status === "running").length;
  const parts = [
    ...host.uptime === null ? [] : [`up ${duration(host.uptime)}`],
    counted(processes.length, "process", "processes"),
    `${running} running`,
  ];
  const summary = [span("hostpulse", "heading"), "  ", join(parts, dim(" · "))];
  const time = dim(`  ${timeOfDay(taken)}`);
  return widthOf([summary, time]) > room ? summary : [pad(summary, room - time.width), time];
}

const LABEL_WIDTH = "Memory ".length;
const AMOUNT_WIDTH = "  1023 MiB of 1023 GiB".length;

/** A meter for each CPU, in at most `height` lines; none if they would be too small to read. */
function perCpuLines({ host }: TopSample, room: number, height: number): Text[] {
  const cpus = host.cpu?.perCpu ?? [];
  if (cpus.length < 2 || height < 1) return [];
  const roomy = Math.min(cpus.length, Math.max(1, Math.floor(room / 38)));
  const across = Math.max(roomy, Math.ceil(cpus.length / height));
  const bar = Math.floor((room + 2) / across) - 2 - LABEL_WIDTH - METER_EXTRA;
  if (bar < 4) return [];
  const label = (cpu: number): Text => pad(dim(`${cpu} `), LABEL_WIDTH, true);
  return grid(cpus.map(({ cpu, percent }) => [label(cpu), meter(percent, bar)]), room);
}

function meterLines(sample: TopSample, { columns, rows }: TerminalSize): Text[] {
  const { text } = presenter(sample.host);
  const spare = columns - LABEL_WIDTH - METER_EXTRA;
  const withAmounts = spare - AMOUNT_WIDTH >= 10;
  const bar = Math.max(0, withAmounts ? spare - AMOUNT_WIDTH : spare);
  const gauge = (share: number, amount: Text): Text => [
    meter(share, bar),
    withAmounts ? pad(amount, AMOUNT_WIDTH, true) : "",
  ];
  const line = (label: string, body: Text): Text => [pad(span(label, "bold"), LABEL_WIDTH), body];
  const cpu = text("cpu", (all) => gauge(all.percent, dim(counted(all.perCpu.length, "CPU"))));
  const space = (name: "memory" | "swap"): Text =>
    text(name, (figures) => gauge(figures.percent, usedOf(figures)));
  return [
    line("Memory", space("memory")),
    ...sample.host.swap?.total ? [line("Swap", space("swap"))] : [],
    line("CPU", cpu),
    ...perCpuLines(sample, columns, Math.floor((rows - 8) / 4)),
  ];
}

function keysLine(order: View["order"]): Text {
  const hint = (key: string, label: string, active = false): Text => [
    span(key, "bold"),
    span(` ${label}`, active ? "heading" : "dim"),
  ];
  const orders = Object.entries(ORDERS).map(([key, { label }]) => hint(key, label, key === order));
  return join(
    [hint("q", "quit"), hint("↑↓", "scroll"), [dim("sort: "), join(orders, "  ")]],
    "   ",
  );
}

export function drawFrame(sample: TopSample, view: View, size: TerminalSize): Frame {
  const { columns: room, rows: height } = size;
  // On a low terminal the processes come first.
  const head = [
    ...height >= 8 ? [titleLine(sample, room)] : [],
    ...height >= 6 ? meterLines(sample, size) : [],
    ...height >= 14 ? [""] : [],
  ];
  const foot = height >= 10 ? [keysLine(view.order)] : [];
  const pageSize = Math.max(0, height - head.length - foot.length - 1);
  const offset = Math.max(0, Math.min(view.offset, sample.processes.length - pageSize));

  const { rank } = ORDERS[view.order];
  const columns = columnsFor(sample, room);
  const body = sample.processes
    .toSorted((a, b) => rank(b) - rank(a) || ORDERS.t.rank(b) - ORDERS.t.rank(a) || a.pid - b.pid)
    .slice(offset, offset + pageSize)
    .map((row) => join(columns.map((column) => place(column.cell(row) ?? BLANK, column)), "  "));
  const filler = Array<Text>(pageSize - body.length).fill("");
  const lines = [...head, headerLine(columns, view.order), ...body, ...filler, ...foot];
  return { lines: lines.map((line) => clip(line, room)), offset, pageSize };
}
