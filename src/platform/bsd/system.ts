// The host's figures, where the BSDs give them alike.

import { Struct } from "../../ffi/struct.ts";
import { once } from "../../memo.ts";
import type { CpuTimes } from "../../types/system.ts";
import type { HostCalls, SwapFigures } from "../interface/host.ts";
import { lastError } from "../posix/errno.ts";
import { resourceCalls } from "../posix/resource.ts";
import type { Bsd } from "./context.ts";
import { KERNEL_CONSTANTS, TIMEVAL } from "./layouts.ts";
import { loadAverage } from "./load.ts";
import { type MountOptions, mountUsage } from "./mounts.ts";
import { netInterfaces } from "./network.ts";
import { unknownRecord } from "./sysctl.ts";

/** The ticks of one online CPU, indexed by the CP_* constants. */
export interface CpuTicks {
  readonly cpu: number;
  readonly ticks: readonly number[];
}

/** Cuts a reply of 64-bit counters into one list for each CPU. */
export function splitTicks(reply: Uint8Array, states: number): number[][] {
  if (reply.length === 0 || reply.length % (8 * states) !== 0) {
    throw unknownRecord("The list of CPU times", reply.length);
  }
  const counters = Array.from(new BigUint64Array(reply.buffer), Number);
  return Array.from({ length: counters.length / states }, (_, cpu) => {
    return counters.slice(cpu * states, (cpu + 1) * states);
  });
}

/** The mount options that all three systems have. */
export const COMMON_MOUNT_OPTIONS: MountOptions = {
  sync: KERNEL_CONSTANTS.MNT_SYNCHRONOUS,
  async: KERNEL_CONSTANTS.MNT_ASYNC,
  noexec: KERNEL_CONSTANTS.MNT_NOEXEC,
  nosuid: KERNEL_CONSTANTS.MNT_NOSUID,
  exported: KERNEL_CONSTANTS.MNT_EXPORTED,
  local: KERNEL_CONSTANTS.MNT_LOCAL,
  quota: KERNEL_CONSTANTS.MNT_QUOTA,
};

export function commonCalls(bsd: Bsd, readTicks: () => CpuTicks[]): Partial<HostCalls> {
  const { CTL_KERN, KERN_CLOCKRATE, CP_USER, CP_NICE, CP_SYS, CP_SPIN, CP_INTR, CP_IDLE } =
    bsd.abi.constants;
  // The statistics clock counts these ticks, and its rate is not sysconf's CLK_TCK.
  const ticksPerSecond = once(() => {
    const rates = bsd.sysctl.exact([CTL_KERN, KERN_CLOCKRATE], bsd.abi.structs.clockinfo);
    return rates.number("stathz") || rates.number("hz");
  });

  function timesOf(cpus: readonly CpuTicks[]): CpuTimes {
    const seconds = (state: number): number =>
      cpus.reduce((sum, { ticks }) => sum + ticks[state], 0) / ticksPerSecond();
    return {
      user: seconds(CP_USER),
      system: seconds(CP_SYS),
      idle: seconds(CP_IDLE),
      nice: seconds(CP_NICE),
      iowait: null,
      irq: seconds(CP_INTR),
      softirq: null,
      lockSpin: CP_SPIN === undefined ? null : seconds(CP_SPIN),
      steal: null,
      guest: null,
      guestNice: null,
    };
  }

  return {
    ...resourceCalls(bsd),
    diskUsage: (path) => mountUsage(bsd, path),
    loadAverage: () => loadAverage(bsd),
    cpuCount() {
      const count = Number(bsd.libc().symbols.sysconf(bsd.abi.constants._SC_NPROCESSORS_ONLN));
      if (count < 0) throw lastError(bsd, "sysconf");
      return count;
    },
    netInterfaces: () => netInterfaces(bsd),
    cpuTimes: () => timesOf(readTicks()),
    percpuTimes: () => readTicks().map((entry) => ({ cpu: entry.cpu, ...timesOf([entry]) })),
  };
}

/** A function that reads a boot time that comes as a timeval, in microseconds since 1970. */
export function bootTimeReader({ sysctl }: Bsd, name: readonly number[]): () => number {
  const time = new Struct(TIMEVAL);
  return (): number => {
    const length = sysctl.into(name, time.bytes);
    if (length < 0) throw sysctl.error(name, length);
    if (length !== TIMEVAL.size) throw unknownRecord("The boot time", length);
    return time.number("seconds") * 1e6 + time.number("micros");
  };
}

/** The swap figures from the counters of UVM, the memory system of OpenBSD and NetBSD. */
export function uvmSwap(
  uvm: Pick<Struct<"pagesize" | "swpages" | "swpginuse" | "nswget" | "pgswapout">, "number">,
): SwapFigures {
  const page = uvm.number("pagesize");
  return {
    total: uvm.number("swpages") * page,
    free: (uvm.number("swpages") - uvm.number("swpginuse")) * page,
    // The kernel leaves pgswapin unused (NetBSD's uvm/uvm_extern.h).
    sin: uvm.number("nswget") * page,
    sout: uvm.number("pgswapout") * page,
  };
}
