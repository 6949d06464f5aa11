import { type LazyLibrary, lazyLibrary } from "../../../ffi/library.ts";
import type { Struct } from "../../../ffi/struct.ts";
import type { Backend } from "../../interface/backend.ts";
import type { MemoryFigures } from "../../interface/host.ts";
import { clockReader } from "../../posix/clock.ts";
import { bsdContext } from "../context.ts";
import { diskPartitions } from "../mounts.ts";
import { netIoCounters } from "../network.ts";
import { NETBSD_LIBC, type NetbsdSymbols } from "../symbols.ts";
import {
  COMMON_MOUNT_OPTIONS,
  commonCalls,
  type CpuTicks,
  splitTicks,
  uvmSwap,
} from "../system.ts";
import { users } from "../users.ts";
import { NETBSD_ABI } from "./layouts.ts";
import { type Netbsd, netbsdProcesses } from "./process.ts";

const { constants: C, structs } = NETBSD_ABI;

const MOUNT_OPTIONS = {
  ...COMMON_MOUNT_OPTIONS,
  automounted: C.MNT_AUTOMOUNTED,
  discard: C.MNT_DISCARD,
  extattr: C.MNT_EXTATTR,
  log: C.MNT_LOG,
  noatime: C.MNT_NOATIME,
  nocoredump: C.MNT_NOCOREDUMP,
  nodev: C.MNT_NODEV,
  nodevmtime: C.MNT_NODEVMTIME,
  relatime: C.MNT_RELATIME,
  symperm: C.MNT_SYMPERM,
  union: C.MNT_UNION,
};

function uvmCounters({ sysctl }: Netbsd): Struct<keyof typeof structs.uvmexp.fields> {
  return sysctl.growing([C.CTL_VM, C.VM_UVMEXP2], structs.uvmexp);
}

function virtualMemory(bsd: Netbsd): MemoryFigures {
  const uvm = uvmCounters(bsd);
  const page = uvm.number("pagesize");
  const free = uvm.number("free") * page;
  const files = uvm.number("filepages") * page;
  return {
    total: bsd.sysctl.number([C.CTL_HW, C.HW_PHYSMEM64]),
    // The inactive list holds file pages too, so the two cannot be added.
    available: free + files,
    free,
    active: uvm.number("active") * page,
    inactive: uvm.number("inactive") * page,
    buffers: bsd.sysctl.optionalNumber("vm.bufmem"),
    cached: files + uvm.number("execpages") * page,
    shared: null,
    slab: null,
  };
}

function cpuTicks({ sysctl }: Netbsd): CpuTicks[] {
  return Array.from({ length: sysctl.number([C.CTL_HW, C.HW_NCPU]) }, (_, cpu) => {
    const [ticks] = splitTicks(sysctl.read([C.CTL_KERN, C.KERN_CP_TIME, cpu]), C.CPUSTATES);
    return { cpu, ticks };
  });
}

/**
 * `struct if_data` lacks this count, so netstat(1) asks for it by name (usr.bin/netstat/if.c).
 * An interface without that node has no send queue to drop from.
 */
function sendQueueDrops({ sysctl }: Netbsd, name: string): number {
  return sysctl.optionalNumber(`net.interfaces.${name}.sndq.drops`) ?? 0;
}

export function netbsdBackend(
  libc: LazyLibrary<NetbsdSymbols> = lazyLibrary(NETBSD_LIBC),
): Backend {
  const bsd = bsdContext(NETBSD_ABI, libc);
  return {
    name: "NetBSD",
    limitIds: NETBSD_ABI.limitIds,
    calls: {
      ...commonCalls(bsd, () => cpuTicks(bsd)),
      timeSinceBoot: clockReader(bsd, C.CLOCK_MONOTONIC),
      diskPartitions: (all) => diskPartitions(bsd, MOUNT_OPTIONS, all),
      netIoCounters: () => netIoCounters(bsd, (name) => sendQueueDrops(bsd, name)),
      users: () => users(bsd),
      virtualMemory: () => virtualMemory(bsd),
      swapMemory: () => uvmSwap(uvmCounters(bsd)),
      // The kernel does not say which CPUs share a core.
      physicalCpuCount: () => null,
    },
    process: netbsdProcesses(bsd),
  };
}
