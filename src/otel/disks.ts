// The system.disk and system.filesystem metrics.

import { HostpulseError } from "../errors.ts";
import { isExhaustion } from "../platform/common/exhaustion.ts";
import { listMounts } from "../platform/common/listed_mounts.ts";
import { hostCall } from "../platform/select.ts";
import { diskIoCounters, diskUsage } from "../system/mod.ts";
import type { DiskUsage } from "../types/system.ts";
import { metricsUnder } from "./conventions.ts";
import { type Source, stateless } from "./source.ts";

const disks = stateless(metricsUnder("system.disk"), (report) => {
  // Partitions, loop and RAID devices are left out, so that the series add up to the machine's I/O.
  for (const disk of diskIoCounters().filter(({ physical }) => physical)) {
    const device = { "system.device.name": disk.name };
    report("system.disk.io_time", disk.busyTime, device);
    for (const direction of ["read", "write"] as const) {
      const attributes = { ...device, "disk.io.direction": direction };
      report("system.disk.io", disk[`${direction}Bytes`], attributes);
      report("system.disk.operations", disk[`${direction}Count`], attributes);
      report("system.disk.operation_time", disk[`${direction}Time`], attributes);
      report("system.disk.merged", disk[`${direction}Merged`], attributes);
    }
  }
});

/** Null for a mount that is denied, has just gone, or is a drive with no medium in it. */
function usageOf(mountpoint: string): DiskUsage | null {
  try {
    return diskUsage(mountpoint);
  } catch (error) {
    if (error instanceof HostpulseError && !isExhaustion(error)) return null;
    throw error;
  }
}

const fileSystems = stateless(metricsUnder("system.filesystem"), (report) => {
  for (const { mount, couldHang } of listMounts(hostCall("diskPartitions"))) {
    const usage = couldHang ? null : usageOf(mount.mountpoint);
    // A size of zero is how a file system says that it keeps no such figures.
    if (usage === null || usage.total === 0) continue;
    const { total, used, free } = usage;
    const identity = {
      "system.device.name": mount.device,
      "system.filesystem.mountpoint": mount.mountpoint,
      "system.filesystem.type": mount.type.toLowerCase(),
      "system.filesystem.mode": mount.options.includes("ro") ? "ro" : "rw",
    };
    report("system.filesystem.limit", total, identity);
    const reserved = Math.max(0, total - used - free);
    for (const [state, bytes] of Object.entries({ used, free, reserved })) {
      const attributes = { ...identity, "system.filesystem.state": state };
      report("system.filesystem.usage", bytes, attributes);
      report("system.filesystem.utilization", bytes / total, attributes);
    }
  }
});

export const DISK_SOURCES: Source[] = [disks, fileSystems];
