export type {
  Connection,
  ConnectionKind,
  InterfaceAddress,
  NetInterface,
  NetIoCounters,
} from "../types/network.ts";
export type * from "../types/sensors.ts";
export type * from "../types/system.ts";
export * from "./container.ts";
export * from "./cpu.ts";
export * from "./cpu_monitor.ts";
export * from "./disks.ts";
export * from "./format_bytes.ts";
export * from "./heap.ts";
export * from "./interfaces.ts";
export * from "./load.ts";
export * from "./memory.ts";
export { netConnections, processesOnPort } from "./network.ts";
export * from "./sensors.ts";
export * from "./services.ts";
export * from "./users.ts";
