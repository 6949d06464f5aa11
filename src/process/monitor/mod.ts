export { ProcessMonitor, type ProcessSample } from "./process_monitor.ts";
