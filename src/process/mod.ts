export * from "../types/process.ts";
export { pidExists, pids, processIter, processIterAvailable } from "./listing.ts";
export * from "./monitor/mod.ts";
export { Process } from "./process.ts";
export * from "./scope/mod.ts";
export { processTable } from "./table.ts";
export * from "./tree/mod.ts";
export { waitProcs } from "./wait/wait_procs.ts";
