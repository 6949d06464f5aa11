import { once } from "../../memo.ts";
import type { Backend } from "../interface/backend.ts";
import { battery } from "./battery.ts";
import { clockCalls } from "./clocks.ts";
import { windowsContext, type WindowsOptions } from "./context.ts";
import { cpuCalls } from "./cpu.ts";
import { diskUsage } from "./disk.ts";
import { diskCounters } from "./disk_counters.ts";
import { nativeHeap, trimNativeHeap } from "./heap.ts";
import { netInterfaces, netIoCounters } from "./interfaces.ts";
import { pageSize, swapMemory, virtualMemory } from "./memory.ts";
import { processBackend } from "./process/backend.ts";
import { windowsScopes } from "./scope.ts";
import { services } from "./services.ts";
import { netConnections } from "./sockets.ts";
import { getrusage } from "./usage.ts";
import { users } from "./users.ts";
import { diskPartitions } from "./volumes.ts";

export function windowsBackend(options: WindowsOptions): Backend {
  const windows = windowsContext(options);
  const getpagesize = once(() => pageSize(windows));
  return {
    name: "Windows",
    limitIds: {},
    calls: {
      ...clockCalls(windows),
      ...cpuCalls(windows),
      getrusage: (who) => getrusage(windows, who),
      getpagesize,
      virtualMemory: () => virtualMemory(windows, getpagesize()),
      swapMemory: () => swapMemory(windows),
      diskUsage: (path) => diskUsage(windows, path),
      diskPartitions: (all) => diskPartitions(windows, all),
      netConnections: (kind, skipHolders) => netConnections(windows, kind, skipHolders),
      netIoCounters: () => netIoCounters(windows),
      netInterfaces: () => netInterfaces(windows),
      diskIoCounters: diskCounters(windows),
      users: () => users(windows),
      services: () => services(windows),
      battery: () => battery(windows),
      nativeHeap: () => nativeHeap(windows),
      trimNativeHeap: () => trimNativeHeap(windows),
    },
    process: processBackend(windows),
    scope: windowsScopes(windows),
  };
}
