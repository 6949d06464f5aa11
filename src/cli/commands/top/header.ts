// The lines above `top`'s list: the summary, the meters and their history.

import type { TerminalSize } from "../../../runtime/terminal.ts";
import { dim, join, pad, span, type Text, widthOf } from "../../text/line.ts";
import { meter, METER_EXTRA, usedOf } from "../../text/meter.ts";
import { grid } from "../../text/table.ts";
import { counted, duration, timeOfDay } from "../../text/units.ts";
import { presenter } from "../common/facts.ts";
import type { TopSample } from "./sampler.ts";

const LABEL_WIDTH = "Memory ".length;
const AMOUNT_WIDTH = "  1023 MiB of 1023 GiB".length;

/** From empty to full. */
const LEVELS = "▁▂▃▄▅▆▇█";

function labelled(label: string, body: Text): Text {
  return [pad(span(label, "bold"), LABEL_WIDTH), body];
}

function titleLine({ taken, host, processes }: TopSample, room: number): Text {
  const running = processes.filter(({ status }) => status === "running").length;
  const parts = [
    ...host.uptime === null ? [] : [`up ${duration(host.uptime)}`],
    ...host.load === null ? [] : [`load ${host.load.map((load) => load.toFixed(2)).join(" ")}`],
    counted(processes.length, "process", "processes"),
    `${running} running`,
  ];
  const summary = [span("hostpulse", "heading"), "  ", join(parts, dim(" · "))];
  const time = dim(`  ${timeOfDay(taken)}`);
  return widthOf([summary, time]) > room ? summary : [pad(summary, room - time.width), time];
}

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
  // gVisor counts each process's time, but not the machine's.
  const cpu = sample.host.unavailable.cpu === "unsupported"
    ? dim("not known on this system")
    : text("cpu", (all) => gauge(all.percent, dim(counted(all.perCpu.length, "CPU"))));
  const space = (name: "memory" | "swap"): Text =>
    text(name, (figures) => gauge(figures.percent, usedOf(figures)));
  return [
    labelled("Memory", space("memory")),
    ...sample.host.swap?.total ? [labelled("Swap", space("swap"))] : [],
    labelled("CPU", cpu),
    ...perCpuLines(sample, columns, Math.floor((rows - 8) / 4)),
  ];
}

/** One column for each percentage, the newest last. */
function sparkline(percentages: readonly number[], width: number): Text {
  const levels = percentages.slice(-width).map((percent) =>
    LEVELS[Math.min(LEVELS.length - 1, Math.floor(percent / 100 * LEVELS.length))]
  );
  return pad(span(levels.join(""), "green"), width);
}

/** None if there is no history, or no room for it. */
function historyLines({ history }: TopSample, room: number): Text[] {
  const charts = ([["CPU ", history.cpu], ["memory ", history.memory]] as const)
    .filter(([, percentages]) => percentages.length > 0);
  const taken = charts.reduce((sum, [label]) => sum + label.length + 2, LABEL_WIDTH - 2);
  const width = Math.floor((room - taken) / charts.length);
  if (charts.length === 0 || width < 4) return [];
  const drawn = charts.map(([label, percentages]) => [dim(label), sparkline(percentages, width)]);
  return [labelled("Past", join(drawn, "  "))];
}

/** On a low terminal the processes come first, so there are fewer of these lines. */
export function headerLines(sample: TopSample, size: TerminalSize): Text[] {
  const { columns, rows } = size;
  return [
    ...rows >= 8 ? [titleLine(sample, columns)] : [],
    ...rows >= 6 ? meterLines(sample, size) : [],
    ...rows >= 14 ? historyLines(sample, columns) : [],
    ...rows >= 14 ? [""] : [],
  ];
}
