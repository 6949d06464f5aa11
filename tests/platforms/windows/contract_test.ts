// The contract on Node, Deno and Bun for Windows.

import { reportFromWine, WINDOWS_RUNTIMES } from "./wine.ts";

/** What Wine 8 cannot serve. inside/ tests each in another way. */
const UNSERVED = [
  // Through a handle it gives the caller's CPU times, whichever process is meant.
  "ProcessMonitor",
  // It finds no owner for an accepted socket.
  "Process.connections",
  // These stay at zero.
  "Process.ioCounters",
  "Process.numFds",
  "cpuStats",
];

const env = { CONTRACT_UNSERVED: UNSERVED.join() };
for (const runtime of WINDOWS_RUNTIMES) {
  await reportFromWine(runtime, "tests/contract/contract_test.ts", { env });
}
