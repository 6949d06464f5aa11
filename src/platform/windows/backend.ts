import { once } from "../../memo.ts";
import type { Backend } from "../interface/backend.ts";
import { clockCalls } from "./clocks.ts";
import { windowsContext, type WindowsOptions } from "./context.ts";
import { cpuCalls } from "./cpu.ts";
import { diskUsage } from "./disk.ts";
import { pageSize, swapMemory, virtualMemory } from "./memory.ts";
import { netConnections, netIoCounters } from "./network.ts";
import { processBackend } from "./process/backend.ts";
import { getrusage } from "./usage.ts";
import { diskPartitions } from "./volumes.ts";

export function windowsBackend(options: WindowsOptions): Backend {
  const windows = windowsContext(options);
  return {
    name: "Windows",
    limitIds: {},
    calls: {
      ...clockCalls(windows),
      ...cpuCalls(windows),
      getrusage: (who) => getrusage(windows, who),
      getpagesize: once(() => pageSize(windows)),
      virtualMemory: () => virtualMemory(windows),
      swapMemory: () => swapMemory(windows),
      diskUsage: (path) => diskUsage(windows, path),
      diskPartitions: (all) => diskPartitions(windows, all),
      netConnections: (kind) => netConnections(windows, kind),
      netIoCounters: () => netIoCounters(windows),
    },
    process: processBackend(windows),
  };
}
