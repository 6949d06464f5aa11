// The benchmark on the runtime that runs this file.

import { cpus, release } from "node:os";
import process from "node:process";
import { runtime } from "../../tests/support/runtime.ts";
import { startUp, system, uptime } from "./host.ts";
import { memory } from "./memory.ts";
import { largeMonitor, monitor, top } from "./monitors.ts";
import { otel } from "./otel.ts";
import { ports } from "./ports.ts";
import { largeTable, table, tree, waits } from "./processes.ts";
import { scopes } from "./scopes.ts";
import { kills } from "./trees.ts";

const GROUPS: Record<string, () => Promise<void>> = {
  uptime,
  "start-up": startUp,
  system,
  table,
  "large-table": largeTable,
  monitor,
  "large-monitor": largeMonitor,
  top,
  tree,
  waits,
  ports,
  memory,
  kills,
  scopes,
  otel,
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(GROUPS);
const unknown = chosen.find((name) => !Object.hasOwn(GROUPS, name));
if (unknown) {
  console.error(`Unknown group ${unknown}; choose from ${Object.keys(GROUPS).join(", ")}`);
  process.exit(2);
}

const machine = `Linux ${release()}, ${cpus().length} x ${cpus()[0].model}`;
console.log(`\n# ${runtime} ${process.versions[runtime]} on ${machine}`);
for (const name of chosen) await GROUPS[name]();
// pidusage keeps a timer.
process.exit(0);
