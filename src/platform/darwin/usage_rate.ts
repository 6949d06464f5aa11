// The unit of proc_pid_rusage's CPU times.

import { ownPid } from "../../runtime/host.ts";
import { Struct } from "../../ffi/struct.ts";
import { lastError } from "../posix/errno.ts";
import { resourceCalls } from "../posix/resource.ts";
import { CONSTANTS } from "./constants.ts";
import type { Darwin } from "./context.ts";
import { STRUCTS } from "./layouts.ts";

const EMULATED_RATE = 1e9;

/** Estimates the rate by dividing the caller's CPU time in ticks by the same time in seconds. */
function measuredRate(darwin: Darwin): number {
  const { utime, stime } = resourceCalls(darwin).getrusage("self");
  const usage = new Struct(STRUCTS.rusage_info);
  if (darwin.libc().symbols.proc_pid_rusage(ownPid(), CONSTANTS.RUSAGE_INFO_V2, usage.bytes) < 0) {
    throw lastError(darwin, "proc_pid_rusage");
  }
  return (usage.number("user") + usage.number("system")) / (utime + stime);
}

/**
 * Ticks in a second. Rosetta converts some of the kernel's times to its emulated clock and not
 * others, and Apple does not say which. The two rates are 40 times apart, so a rough measure tells.
 */
export function usageRate(darwin: Darwin): number {
  // Under Rosetta mach_timebase_info describes the emulated clock.
  const machineRate = darwin.sysctl.number("hw.tbfrequency");
  if (machineRate === EMULATED_RATE || darwin.arch === "arm64") return machineRate;
  const midway = Math.sqrt(machineRate * EMULATED_RATE);
  return measuredRate(darwin) > midway ? EMULATED_RATE : machineRate;
}
