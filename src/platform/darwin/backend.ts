import { loadAverage } from "../bsd/load.ts";
import { diskPartitions } from "../bsd/mounts.ts";
import { users } from "../bsd/users.ts";
import type { Backend } from "../interface/backend.ts";
import { clockReader } from "../posix/clock.ts";
import { resourceCalls } from "../posix/resource.ts";
import { netConnections } from "./connections.ts";
import { CONSTANTS, LIMIT_IDS } from "./constants.ts";
import { darwinContext, type DarwinOptions } from "./context.ts";
import { cpuCalls } from "./cpu.ts";
import { MOUNT_OPTIONS, volumeUsage } from "./disks.ts";
import { heapCalls } from "./heap.ts";
import { interfaceCalls } from "./interfaces.ts";
import { battery } from "./iokit/battery.ts";
import { diskIoCounters } from "./iokit/disk_io.ts";
import { type FrameworkOptions, frameworks } from "./iokit/frameworks.ts";
import { memoryCalls } from "./memory.ts";
import { darwinProcesses } from "./processes.ts";

export function darwinBackend(options: DarwinOptions & FrameworkOptions): Backend {
  const darwin = darwinContext(options);
  const devices = frameworks(options);
  const processes = darwinProcesses(darwin);
  // On macOS this clock is the wall clock less the boot time, so it counts sleep as uptime(1) does.
  const timeSinceBoot = clockReader(darwin, CONSTANTS.CLOCK_MONOTONIC);
  const rawAwakeTime = clockReader(darwin, CONSTANTS.CLOCK_UPTIME_RAW);
  return {
    name: "macOS",
    limitIds: LIMIT_IDS,
    openFileCeiling: () => darwin.sysctl.optionalNumber("kern.maxfilesperproc"),
    process: processes,
    calls: {
      timeSinceBoot,
      // Nothing corrects the raw clock's rate, so it may run ahead on a Mac that never slept.
      awakeTime: () => Math.min(rawAwakeTime(), timeSinceBoot()),
      ...resourceCalls(darwin),
      ...memoryCalls(darwin),
      ...heapCalls(darwin),
      ...cpuCalls(darwin),
      ...interfaceCalls(darwin),
      loadAverage: () => loadAverage(darwin),
      diskUsage: (path) => volumeUsage(darwin, path),
      diskPartitions: (all) => diskPartitions(darwin, MOUNT_OPTIONS, all),
      diskIoCounters: () => diskIoCounters(devices),
      battery: () => battery(devices),
      netConnections: (kind) => netConnections(darwin, processes, kind),
      users: () => users(darwin),
    },
  };
}
