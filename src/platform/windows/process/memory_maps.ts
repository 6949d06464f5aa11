import { Struct } from "../../../ffi/struct.ts";
import { oncePerKey } from "../../../memo.ts";
import type { MemoryMap } from "../../../types/process.ts";
import { C } from "../constants.ts";
import { STRUCTS } from "../layouts.ts";
import { type Handle, queryGrowing, stringIn } from "../native.ts";
import { failed } from "../status.ts";
import { dosPaths } from "../volumes.ts";
import { memoryInfo } from "./memory.ts";
import { isKernel, type WindowsSubject } from "./subject.ts";
import { type Page, PAGE_BYTES, workingSet } from "./working_set.ts";

const ACTION = "reading its memory maps";

type Region = Struct<keyof typeof STRUCTS.region.fields>;

const COPY_ON_WRITE = C.PAGE_WRITECOPY | C.PAGE_EXECUTE_WRITECOPY;
const WRITABLE = C.PAGE_READWRITE | C.PAGE_EXECUTE_READWRITE | COPY_ON_WRITE;
const READABLE = C.PAGE_READONLY | C.PAGE_EXECUTE_READ | WRITABLE;
const EXECUTABLE = C.PAGE_EXECUTE | C.PAGE_EXECUTE_READ | C.PAGE_EXECUTE_READWRITE |
  C.PAGE_EXECUTE_WRITECOPY;

/** As Linux writes them. Memory that is only reserved, and a guard page, allow nothing. */
export function permissionsOf(region: Region): string {
  const protection = region.number("state") === C.MEM_COMMIT ? region.number("protection") : 0;
  const allows = (mask: number, letter: string): string =>
    protection & mask && !(protection & C.PAGE_GUARD) ? letter : "-";
  const isShared = region.number("type") === C.MEM_MAPPED && !(protection & COPY_ON_WRITE);
  return allows(READABLE, "r") + allows(WRITABLE, "w") + allows(EXECUTABLE, "x") +
    (isShared ? "s" : "p");
}

function* regions(subject: WindowsSubject, process: Handle): Generator<Region> {
  const { NtQueryVirtualMemory } = subject.windows.ntdll();
  for (let address = 0n;;) {
    const region = new Struct(STRUCTS.region);
    const { bytes } = region;
    const status = NtQueryVirtualMemory(
      process,
      address,
      C.MemoryBasicInformation,
      bytes,
      bytes.length,
      null,
    );
    // The address is past the highest that a process can have (VirtualQueryEx in the manual).
    if (status === C.STATUS_INVALID_PARAMETER && address > 0n) return;
    subject.check(status, "NtQueryVirtualMemory", ACTION);
    if (region.number("state") !== C.MEM_FREE) yield region;
    address = region.bigint("start") + region.bigint("size");
  }
}

/** Null for a section that the page file backs. */
function mappedFile({ windows }: WindowsSubject, process: Handle, address: bigint): string | null {
  const { NtQueryVirtualMemory } = windows.ntdll();
  const { status, bytes } = queryGrowing(
    1024,
    (...output) =>
      NtQueryVirtualMemory(process, address, C.MemoryMappedFilenameInformation, ...output),
  );
  return failed(status) ? null : stringIn(bytes) || null;
}

/** Gives each of the maps, which ascend, the resident pages that lie within it. */
export function countResident(maps: readonly MemoryMap[], pages: Iterable<Page>): void {
  const tallies = maps.map(({ start, end }) => ({
    start: Number(start),
    end: Number(end),
    rss: 0,
    uss: 0,
  }));
  for (const { address, isUnique } of pages) {
    // This finds the first map that ends after the page.
    let [low, high] = [0, tallies.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (tallies[middle].end <= address) low = middle + 1;
      else high = middle;
    }
    const tally = tallies[low];
    if (tally === undefined || address < tally.start) continue;
    tally.rss += PAGE_BYTES;
    if (isUnique) tally.uss += PAGE_BYTES;
  }
  tallies.forEach(({ rss, uss }, index) => Object.assign(maps[index], { rss, uss }));
}

export function memoryMaps(subject: WindowsSubject): MemoryMap[] {
  if (isKernel(subject.pid)) return [];
  const process = subject.handle(ACTION, C.PROCESS_QUERY_INFORMATION);
  const dosPath = dosPaths(subject.windows);
  const pathOf = oncePerKey((allocation: bigint) => {
    const path = mappedFile(subject, process, allocation);
    return path && dosPath(path);
  });
  const maps = Array.from(regions(subject, process), (region): MemoryMap => ({
    start: region.bigint("start"),
    end: region.bigint("start") + region.bigint("size"),
    permissions: permissionsOf(region),
    path: region.number("type") === C.MEM_PRIVATE ? null : pathOf(region.bigint("allocation")),
    rss: null,
    pss: null,
    uss: null,
    swap: null,
  }));
  const pages = workingSet(subject, memoryInfo(subject).rss);
  if (pages !== null) countResident(maps, pages);
  return maps;
}
