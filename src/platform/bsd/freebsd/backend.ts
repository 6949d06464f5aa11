import { Unsupported } from "../../../errors.ts";
import { allocate, type LazyLibrary, lazyLibrary } from "../../../ffi/library.ts";
import { Struct } from "../../../ffi/struct.ts";
import { encodeCString } from "../../../ffi/text.ts";
import type { Backend } from "../../interface/backend.ts";
import type { MemoryFigures, SwapFigures } from "../../interface/host.ts";
import { clockReader } from "../../posix/clock.ts";
import { lastError } from "../../posix/errno.ts";
import { bsdContext } from "../context.ts";
import { diskPartitions } from "../mounts.ts";
import { netIoCounters } from "../network.ts";
import { FREEBSD_LIBC, type FreebsdSymbols } from "../symbols.ts";
import { unknownRecord } from "../sysctl.ts";
import { COMMON_MOUNT_OPTIONS, commonCalls, type CpuTicks, splitTicks } from "../system.ts";
import { users } from "../users.ts";
import { FREEBSD_ABI } from "./layouts.ts";
import { type Freebsd, freebsdProcesses } from "./process.ts";

const { constants: C, structs, errnos } = FREEBSD_ABI;

const MOUNT_OPTIONS = {
  ...COMMON_MOUNT_OPTIONS,
  acls: C.MNT_ACLS,
  automounted: C.MNT_AUTOMOUNTED,
  gjournal: C.MNT_GJOURNAL,
  multilabel: C.MNT_MULTILABEL,
  nfsv4acls: C.MNT_NFS4ACLS,
  noatime: C.MNT_NOATIME,
  noclusterr: C.MNT_NOCLUSTERR,
  noclusterw: C.MNT_NOCLUSTERW,
  nosymfollow: C.MNT_NOSYMFOLLOW,
  softdep: C.MNT_SOFTDEP,
  suiddir: C.MNT_SUIDDIR,
  union: C.MNT_UNION,
};

function pagesInBytes(bsd: Freebsd, counter: string): number {
  return bsd.sysctl.number(`vm.stats.vm.${counter}`) * bsd.pageSize();
}

function virtualMemory(bsd: Freebsd): MemoryFigures {
  const free = pagesInBytes(bsd, "v_free_count");
  const inactive = pagesInBytes(bsd, "v_inactive_count");
  return {
    total: bsd.sysctl.number("hw.physmem"),
    available: free + inactive,
    free,
    active: pagesInBytes(bsd, "v_active_count"),
    inactive,
    buffers: bsd.sysctl.optionalNumber("vfs.bufspace"),
    cached: null,
    shared: null,
    slab: null,
  };
}

/** A swap device is read by appending its index to this MIB, whose numbers are not fixed. */
function swapInfoMib(bsd: Freebsd): number[] {
  const mib = new Int32Array(allocate(4 * 8).buffer);
  const count = allocate(8).fill(mib.length, 0, 1);
  const name = encodeCString("vm.swap_info");
  if (bsd.libc().symbols.sysctlnametomib(name, new Uint8Array(mib.buffer), count) < 0) {
    throw lastError(bsd, "sysctlnametomib");
  }
  return [...mib.subarray(0, count[0])];
}

function swapMemory(bsd: Freebsd): SwapFigures {
  const { swapDevice } = structs;
  const mib = swapInfoMib(bsd);
  const memory = allocate(8 * swapDevice.size);
  const device = new Struct(swapDevice, memory);
  let pages = 0;
  let usedPages = 0;
  for (let index = 0;; index++) {
    const length = bsd.sysctl.into([...mib, index], memory);
    if (length === -errnos.ENOENT) break;
    if (length < 0) throw bsd.sysctl.error("vm.swap_info", length);
    if (length !== swapDevice.size) throw unknownRecord(swapDevice.cType, length);
    if (device.number("version") !== C.XSWDEV_VERSION) {
      throw new Unsupported(swapDevice.cType, `in version ${device.number("version")}`);
    }
    pages += device.number("pages");
    usedPages += device.number("usedPages");
  }
  return {
    total: pages * bsd.pageSize(),
    free: (pages - usedPages) * bsd.pageSize(),
    // v_swapin and v_swapout count operations, not pages.
    sin: pagesInBytes(bsd, "v_swappgsin"),
    sout: pagesInBytes(bsd, "v_swappgsout"),
  };
}

function cpuTicks({ sysctl }: Freebsd): CpuTicks[] {
  // A CPU that is absent has an entry of zeros.
  return splitTicks(sysctl.read("kern.cp_times"), C.CPUSTATES)
    .map((ticks, cpu) => ({ cpu, ticks }))
    .filter(({ ticks }) => ticks.some((count) => count > 0));
}

export function freebsdBackend(
  libc: LazyLibrary<FreebsdSymbols> = lazyLibrary(FREEBSD_LIBC),
): Backend {
  const bsd = bsdContext(FREEBSD_ABI, libc);
  return {
    name: "FreeBSD",
    limitIds: FREEBSD_ABI.limitIds,
    calls: {
      ...commonCalls(bsd, () => cpuTicks(bsd)),
      timeSinceBoot: clockReader(bsd, C.CLOCK_MONOTONIC),
      awakeTime: clockReader(bsd, C.CLOCK_UPTIME),
      diskPartitions: (all) => diskPartitions(bsd, MOUNT_OPTIONS, all),
      netIoCounters: () => netIoCounters(bsd, (_name, data) => data.number("dropsOut")),
      users: () => users(bsd),
      virtualMemory: () => virtualMemory(bsd),
      swapMemory: () => swapMemory(bsd),
      physicalCpuCount: () => bsd.sysctl.optionalNumber("kern.smp.cores") || null,
    },
    process: freebsdProcesses(bsd),
  };
}
