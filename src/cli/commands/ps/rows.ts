// Which rows `ps` lists.

import { Process, type ProcessField, processTable, TableMonitor } from "../../../process/mod.ts";
import type { Row } from "./fields.ts";

/** How long the processes are watched for `cpuPercent`. */
const WATCH_MS = 200;

/** A CPU percentage takes two readings, so it is measured only when it is asked for. */
export async function readRows(fields: ProcessField[], withCpuPercent: boolean): Promise<Row[]> {
  if (!withCpuPercent) return processTable(fields);
  const monitor = new TableMonitor(fields);
  try {
    await new Promise((resolve) => setTimeout(resolve, WATCH_MS));
    return monitor.sample().rows;
  } finally {
    monitor.close();
  }
}

/**
 * The rows whose name or command line holds the word, whatever its case. This command has the word
 * among its own `args`, and so has a wrapper such as npx or sudo, but that makes neither a match.
 */
export function withWord(rows: readonly Row[], word: string, args: readonly string[]): Row[] {
  const self = new Process();
  const ancestors = new Set(self.parents().map(({ pid }) => pid));
  const ownWords = ["ps", ...args].join(" ");
  const wanted = word.toLowerCase();
  return rows.filter(({ pid, name, cmdline }) => {
    if (pid === self.pid) return false;
    const command = cmdline?.join(" ") ?? "";
    const texts = [name ?? "", ancestors.has(pid) ? command.replace(ownWords, "") : command];
    return texts.some((text) => text.toLowerCase().includes(wanted));
  });
}
