// How the commands that list processes word a row's values.

import type { ProcessCpuTimes, ProcessStatus } from "../../../process/mod.ts";
import { dim, span, type Style, type Text } from "../../text/line.ts";
import { BLANK } from "../../text/page.ts";

const STATUS_STYLES: { [Status in ProcessStatus]?: Style } = {
  running: "green",
  "disk-sleep": "yellow",
  stopped: "yellow",
  "tracing-stop": "yellow",
  zombie: "red",
  dead: "red",
};

export function statusCell(status: ProcessStatus): Text {
  return span(status, STATUS_STYLES[status] ?? "dim");
}

export function cpuSeconds({ user, system }: ProcessCpuTimes): number {
  return user + system;
}

/** The arguments; where there are none to be had, the name in brackets, as ps(1) has it. */
export function commandCell(row: { name: string | null; cmdline: string[] | null }): Text {
  return row.cmdline?.join(" ") || (row.name === null ? BLANK : dim(`[${row.name}]`));
}
