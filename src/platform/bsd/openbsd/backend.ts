import { type LazyLibrary, lazyLibrary } from "../../../ffi/library.ts";
import type { Struct } from "../../../ffi/struct.ts";
import type { Backend } from "../../interface/backend.ts";
import type { MemoryFigures } from "../../interface/host.ts";
import { clockReader } from "../../posix/clock.ts";
import { bsdContext } from "../context.ts";
import { diskPartitions } from "../mounts.ts";
import { netIoCounters } from "../network.ts";
import { OPENBSD_LIBC, type OpenbsdSymbols } from "../symbols.ts";
import { COMMON_MOUNT_OPTIONS, commonCalls, type CpuTicks, uvmSwap } from "../system.ts";
import { OPENBSD_ABI } from "./layouts.ts";
import { type Openbsd, openbsdProcesses } from "./process.ts";
import { users } from "./users.ts";

const { constants: C, structs } = OPENBSD_ABI;

const MOUNT_OPTIONS = {
  ...COMMON_MOUNT_OPTIONS,
  noatime: C.MNT_NOATIME,
  nodev: C.MNT_NODEV,
  noperm: C.MNT_NOPERM,
  softdep: C.MNT_SOFTDEP,
  wxallowed: C.MNT_WXALLOWED,
};

function uvmCounters({ sysctl }: Openbsd): Struct<keyof typeof structs.uvmexp.fields> {
  return sysctl.growing([C.CTL_VM, C.VM_UVMEXP], structs.uvmexp);
}

function virtualMemory(bsd: Openbsd): MemoryFigures {
  const uvm = uvmCounters(bsd);
  const page = uvm.number("pagesize");
  const total = bsd.sysctl.number([C.CTL_HW, C.HW_PHYSMEM64]);
  const free = uvm.number("free") * page;
  const inactive = uvm.number("inactive") * page;
  // The buffer cache holds the files' data, outside the active and inactive lists.
  const cache = bsd.sysctl.growing(
    [C.CTL_VFS, C.VFS_GENERIC, C.VFS_BCACHESTAT],
    structs.bcachestats,
  );
  const cached = cache.number("numbufpages") * page;
  return {
    total,
    available: Math.min(total, free + inactive + cached),
    free,
    active: uvm.number("active") * page,
    inactive,
    buffers: null,
    cached,
    shared: null,
    slab: null,
  };
}

/** The second thread of each core is offline unless hw.smt is set. */
function cpuTicks({ sysctl }: Openbsd): CpuTicks[] {
  return Array.from({ length: sysctl.number([C.CTL_HW, C.HW_NCPU]) }, (_, cpu) => {
    const stats = sysctl.exact([C.CTL_KERN, C.KERN_CPUSTATS, cpu], structs.cpustats);
    const isOnline = stats.number("cs_flags") & C.CPUSTATS_ONLINE;
    return isOnline ? [{ cpu, ticks: stats.numbers("cs_time") }] : [];
  }).flat();
}

export function openbsdBackend(
  libc: LazyLibrary<OpenbsdSymbols> = lazyLibrary(OPENBSD_LIBC),
): Backend {
  const bsd = bsdContext(OPENBSD_ABI, libc);
  return {
    name: "OpenBSD",
    limitIds: OPENBSD_ABI.limitIds,
    calls: {
      ...commonCalls(bsd, () => cpuTicks(bsd)),
      timeSinceBoot: clockReader(bsd, C.CLOCK_BOOTTIME),
      awakeTime: clockReader(bsd, C.CLOCK_UPTIME),
      diskPartitions: (all) => diskPartitions(bsd, MOUNT_OPTIONS, all),
      netIoCounters: () => netIoCounters(bsd, (_name, data) => data.number("dropsOut")),
      users: () => users(bsd),
      virtualMemory: () => virtualMemory(bsd),
      swapMemory: () => uvmSwap(uvmCounters(bsd)),
      // The kernel does not say which CPUs share a core.
      physicalCpuCount: () => null,
    },
    process: openbsdProcesses(bsd),
  };
}
