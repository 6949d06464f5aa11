export * from "../types/process.ts";
export { pidExists, pids, processIter, processIterAvailable } from "./listing.ts";
export { ProcessMonitor, type ProcessSample } from "./monitor/process_monitor.ts";
export { Process, type WaitResult } from "./process.ts";
export { processTable } from "./table.ts";
export { waitProcs } from "./wait/wait_procs.ts";
