import { Struct } from "../../../ffi/struct.ts";
import type { MemoryDetails, MemoryInfo, PageFaults } from "../../../types/process.ts";
import { C } from "../constants.ts";
import { STRUCTS } from "../layouts.ts";
import { isKernel, type WindowsSubject } from "./subject.ts";
import { PAGE_BYTES, workingSet } from "./working_set.ts";

type Counters = Struct<keyof typeof STRUCTS.memory.fields>;

function countersInSnapshot(subject: WindowsSubject): Counters {
  return new Struct(STRUCTS.memory, subject.entry().raw("memory"));
}

function counters(subject: WindowsSubject): Counters {
  return subject.pinned
    ? subject.record(C.ProcessVmCounters, STRUCTS.memory, "reading its memory use")
    : countersInSnapshot(subject);
}

export function memoryInfo(subject: WindowsSubject): MemoryInfo {
  const memory = counters(subject);
  return { rss: memory.number("resident"), vms: memory.number("mapped") };
}

/** The private commit charge, which Task Manager calls "Commit size". */
export function footprint(subject: WindowsSubject): number {
  return counters(subject).number("committed");
}

function residentDetails(subject: WindowsSubject): Partial<MemoryDetails> {
  const pages = isKernel(subject.pid) ? null : workingSet(subject, memoryInfo(subject).rss);
  if (pages === null) {
    // Every process has private pages, so 0 means that the figure is not kept, as under Wine.
    return { anonymous: subject.entry().extras().number("privateResident") || null };
  }
  let [uss, anonymous] = [0, 0];
  for (const { isUnique, isShareable } of pages) {
    if (isUnique) uss += PAGE_BYTES;
    if (!isShareable) anonymous += PAGE_BYTES;
  }
  return { uss, anonymous };
}

export function memoryDetails(subject: WindowsSubject): Partial<MemoryDetails> {
  return {
    footprint: footprint(subject),
    peakRss: counters(subject).number("peakResident"),
    ...subject.keep(residentDetails, () => residentDetails(subject)),
  };
}

/** Only a snapshot has the hard faults. The total includes them, and both wrap at 2^32. */
export function pageFaults(subject: WindowsSubject): PageFaults {
  const major = subject.entry().extras().number("hardFaults");
  return { minor: (countersInSnapshot(subject).number("faults") - major) >>> 0, major };
}
