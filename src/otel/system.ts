// The system's uptime, and its processes by state.

import { type ProcessStatus, processTable } from "../process/mod.ts";
import { uptime } from "../uptime/mod.ts";
import { type Source, stateless } from "./source.ts";

/** The conventions have four states. Any status that is not here is a kind of sleep. */
const STATES: Partial<Record<ProcessStatus, string>> = {
  "running": "running",
  "waking": "running",
  "stopped": "stopped",
  "tracing-stop": "stopped",
  "zombie": "defunct",
  "dead": "defunct",
};

const processCount = stateless(["system.process.count"], (report) => {
  const counts: Record<string, number> = { running: 0, sleeping: 0, stopped: 0, defunct: 0 };
  let unknown = 0;
  for (const { status } of processTable(["status"])) {
    if (status === null) unknown++;
    else counts[STATES[status] ?? "sleeping"]++;
  }
  // Those whose state is withheld go without the attribute, so that the series still add up.
  if (unknown > 0) report("system.process.count", unknown);
  for (const [state, count] of Object.entries(counts)) {
    report("system.process.count", count, { "process.state": state });
  }
});

export const SYSTEM_SOURCES: Source[] = [
  stateless(["system.uptime"], (report) => report("system.uptime", uptime())),
  processCount,
];
