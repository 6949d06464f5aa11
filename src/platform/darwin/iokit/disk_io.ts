// The I/O of each disk, from the I/O Registry. The keys are those of IOStorageFamily's
// IOBlockStorageDriver.h and IOStorageProtocolCharacteristics.h, and of xnu's IOBSD.h.

import { allocate } from "../../../ffi/library.ts";
import { encodeCString } from "../../../ffi/text.ts";
import type { DiskIoFigures } from "../../interface/host.ts";
import { checkKernReturn } from "../mach.ts";
import { DEFAULT_ALLOCATOR, type Reference } from "./core_foundation.ts";
import type { Frameworks } from "./frameworks.ts";
import { FRAMEWORK_ABI } from "./symbols.ts";

const { kIORegistryIterateParents, kIORegistryIterateRecursively } = FRAMEWORK_ABI.constants;

const DEFAULT_MAIN_PORT = 0;

const STATISTICS = [
  "Operations (Read)",
  "Operations (Write)",
  "Bytes (Read)",
  "Bytes (Write)",
  "Total Time (Read)",
  "Total Time (Write)",
];

/** Where to look for a property that the entry itself lacks. */
const SEARCHES = {
  nowhere: 0,
  descendants: kIORegistryIterateRecursively,
  ancestors: kIORegistryIterateRecursively | kIORegistryIterateParents,
};

/** Shows `visit` each registered service of a class, and releases it afterwards. */
function eachService({ iokit }: Frameworks, ofClass: string, visit: (entry: number) => void): void {
  const { IOServiceMatching, IOServiceGetMatchingServices, IOIteratorNext, IOObjectRelease } =
    iokit().symbols;
  const reply = allocate(4);
  const matching = IOServiceMatching(encodeCString(ofClass));
  const result = IOServiceGetMatchingServices(DEFAULT_MAIN_PORT, matching, reply);
  checkKernReturn("IOServiceGetMatchingServices", result);
  const [iterator] = new Uint32Array(reply.buffer);
  // Where nothing matches, there may be no iterator (IOKitLib.h).
  if (iterator === 0) return;
  try {
    for (let entry = IOIteratorNext(iterator); entry !== 0; entry = IOIteratorNext(iterator)) {
      try {
        visit(entry);
      } finally {
        IOObjectRelease(entry);
      }
    }
  } finally {
    IOObjectRelease(iterator);
  }
}

/** Null for a drive without a medium, such as an empty card reader, or without counts. */
function driverFigures({ iokit, cf }: Frameworks, driver: number): DiskIoFigures | null {
  function property<T>(
    key: string,
    among: keyof typeof SEARCHES,
    read: (value: Reference) => T,
  ): T | null {
    const search = iokit().symbols.IORegistryEntrySearchCFProperty;
    const plane = encodeCString("IOService");
    const value = cf.lookUp(
      key,
      (key) => search(driver, plane, key, DEFAULT_ALLOCATOR, SEARCHES[among]),
    );
    return cf.consume(value, read);
  }

  // The driver's child is the whole disk, so the search meets it before any partition.
  const name = property("BSD Name", "descendants", (value) => cf.string(value));
  if (name === null) return null;
  const location = property(
    "Protocol Characteristics",
    "ancestors",
    (protocol) => cf.string(cf.member(protocol, "Physical Interconnect Location")),
  );
  const counts = property(
    "Statistics",
    "nowhere",
    (statistics) => STATISTICS.map((key) => cf.integer(cf.member(statistics, key))),
  );
  if (!counts?.every((count) => count !== null)) return null;
  const [readCount, writeCount, readBytes, writeBytes, readTime, writeTime] = counts;
  return {
    name,
    readCount,
    writeCount,
    readBytes,
    writeBytes,
    readTime: readTime / 1e9,
    writeTime: writeTime / 1e9,
    // The I/O of a mounted image is counted again on the disk that holds its file.
    physical: location !== "File" && location !== "RAM",
  };
}

export function diskIoCounters(frameworks: Frameworks): DiskIoFigures[] {
  const disks: DiskIoFigures[] = [];
  eachService(frameworks, "IOBlockStorageDriver", (driver) => {
    const figures = driverFigures(frameworks, driver);
    if (figures !== null) disks.push(figures);
  });
  return disks;
}
