// The memory of a process in depth.

import { ZombieProcess } from "../../errors.ts";
import { Struct } from "../../ffi/struct.ts";
import type { MemoryDetails } from "../../types/process.ts";
import { failed } from "../posix/errno.ts";
import { CONSTANTS } from "./constants.ts";
import { type FieldOf, STRUCTS } from "./layouts.ts";
import { pidInfo, requireWhole } from "./libproc.ts";
import type { DarwinSubject } from "./subject.ts";

const FACT = "memory map";

/**
 * The resident pages of one region that no other process has. An object that this process maps in
 * several regions (SM_PRIVATE_ALIASED) is left out, as in psutil, since each could count it whole.
 */
function uniquePages(region: Struct<FieldOf<"proc_regioninfo">>): number {
  const mode = region.number("shareMode");
  const isCopyOnWrite = mode === CONSTANTS.SM_COW;
  if (!isCopyOnWrite && mode !== CONSTANTS.SM_PRIVATE && mode !== CONSTANTS.SM_LARGE_PAGE) return 0;
  // Pages that await copying are shared only if something else still refers to them.
  const isShared = isCopyOnWrite && region.number("references") !== 1;
  return region.number("privatePages") + (isShared ? 0 : region.number("sharedPages"));
}

function uniqueSetSize({ darwin, pid }: DarwinSubject): number {
  const layout = STRUCTS.proc_regioninfo;
  const region = new Struct(layout);
  let pages = 0;
  // Each call gives the first region that ends after the address.
  for (let address = 0n;;) {
    const result = pidInfo(darwin, pid, CONSTANTS.PROC_PIDREGIONINFO, region.bytes, address);
    // EINVAL marks the end of the map (proc_pidregioninfo in proc_info.c).
    if (failed(result) && result.code === "EINVAL") break;
    requireWhole(result, layout, pid, FACT);
    pages += uniquePages(region);
    const end = region.bigint("address") + region.bigint("size");
    // A faulty reply must not keep the walk going for ever.
    if (end <= address || end >= 2n ** 64n) break;
    address = end;
  }
  // These two counts are in the kernel's pages, even under Rosetta (vm_map_region_top_walk).
  return pages * darwin.mach.kernelPageSize();
}

/** The kernel's phys_footprint. It counts compressed pages, which the resident size does not. */
export function footprint(subject: DarwinSubject): number {
  // A zombie's record still has the figure from before its exit.
  if (subject.record.zombie) throw new ZombieProcess(subject.pid, "footprint");
  return subject.usage().number("footprint");
}

export function memoryDetails(subject: DarwinSubject): Partial<MemoryDetails> {
  const details = subject.fetch(FACT, () => {
    // The kernel shows its own regions to nobody, not even to root.
    const uss = subject.pid === 0 ? null : uniqueSetSize(subject);
    const task = subject.darwin.mach.taskMemory(subject.pid);
    return {
      footprint: footprint(subject),
      uss,
      // The kernel swaps only what it has compressed, and keeps one count for both.
      swap: task?.number("compressed"),
      peakRss: task?.number("peakRss"),
      anonymous: task?.number("anonymous"),
      file: task?.number("file"),
    };
  });
  return { ...details };
}
