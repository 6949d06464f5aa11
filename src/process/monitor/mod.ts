export {
  ProcessMonitor,
  type ProcessMonitorOptions,
  type ProcessSample,
} from "./process_monitor.ts";
export { TableMonitor, type TableSample, type TableSampleRow } from "./table_monitor.ts";
