// The system.cpu metrics.

import { hostCall } from "../platform/select.ts";
import { physicalCpuCount } from "../system/mod.ts";
import type { CpuTimes } from "../types/system.ts";
import { ifAvailable, type Source, stateless } from "./source.ts";

/** Seconds by the conventions' `cpu.mode`. */
type Modes = Map<string, number>;

/** `guest` is part of `user`, so these modes add up to the time that has passed. */
function modesOf(times: CpuTimes): Modes {
  const { user, system, idle, nice, iowait, irq, softirq, lockSpin, steal } = times;
  const interrupt = irq === null ? softirq : irq + (softirq ?? 0);
  const modes = { user, system: system + (lockSpin ?? 0), idle, nice, iowait, interrupt, steal };
  return new Map(
    Object.entries(modes).filter((each): each is [string, number] => each[1] !== null),
  );
}

/** By the CPU's own number, which is not its index once another CPU is offline. */
function readCpus(): Map<number, Modes> {
  return new Map(hostCall("percpuTimes")().map((times) => [times.cpu, modesOf(times)]));
}

const times: Source = {
  metrics: ["system.cpu.time", "system.cpu.utilization"],
  open() {
    let before = ifAvailable(readCpus);
    return (report) => {
      const now = readCpus();
      for (const [cpu, modes] of now) {
        const earlier = before?.get(cpu) ?? modes;
        let elapsed = 0;
        for (const [mode, seconds] of modes) {
          // Linux's iowait can fall (proc_stat(5)), which Prometheus would take for a restart.
          modes.set(mode, Math.max(seconds, earlier.get(mode)!));
          elapsed += modes.get(mode)! - earlier.get(mode)!;
        }
        for (const [mode, seconds] of modes) {
          const attributes = { "cpu.logical_number": cpu, "cpu.mode": mode };
          report("system.cpu.time", seconds, attributes);
          report("system.cpu.utilization", (seconds - earlier.get(mode)!) / elapsed, attributes);
        }
      }
      before = now;
    };
  },
};

export const CPU_SOURCES: Source[] = [
  times,
  stateless(["system.cpu.frequency"], (report) => {
    for (const { cpu, current } of hostCall("percpuFreq")()) {
      report("system.cpu.frequency", current * 1e6, { "cpu.logical_number": cpu });
    }
  }),
  stateless(["system.cpu.logical.count"], (report, shared) => {
    report("system.cpu.logical.count", shared.cpuCount());
  }),
  stateless(["system.cpu.physical.count"], (report) => {
    report("system.cpu.physical.count", physicalCpuCount());
  }),
];
