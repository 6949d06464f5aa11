// /proc/PID/smaps and smaps_rollup, parsed as bytes: 10,000 mappings make 10 MB of text.

import { decode } from "../../../ffi/text.ts";
import type { MemoryMap } from "../../../types/process.ts";

/** A mapping as the kernel lists it. */
export interface Mapping extends Omit<MemoryMap, "path"> {
  /** A path, a label such as "[heap]", or "". */
  name: string;
  /** Swapped out, with each shared page divided among the processes that map it. */
  swapPss: number | null;
}

const [NEWLINE, SPACE, COLON, ZERO, NINE] = [0x0a, 0x20, 0x3a, 0x30, 0x39];
const [UPPER_A, UPPER_P, UPPER_R, UPPER_S, UPPER_Z] = [0x41, 0x50, 0x52, 0x53, 0x5a];

/** "start-end permissions offset device inode name" (proc(5)). */
const HEADER = /^([\da-f]{1,16})-([\da-f]{1,16}) ([r-][w-][x-][ps]) \S+ \S+ \d+ *(.*)$/s;

function parseHeader(line: string): Mapping | null {
  const match = HEADER.exec(line);
  return match && {
    start: BigInt(`0x${match[1]}`),
    end: BigInt(`0x${match[2]}`),
    permissions: match[3],
    name: match[4],
    rss: null,
    pss: null,
    uss: null,
    swap: null,
    swapPss: null,
  };
}

function startsWith(bytes: Uint8Array, at: number, key: string): boolean {
  for (let index = 0; index < key.length; index++) {
    if (bytes[at + index] !== key.charCodeAt(index)) return false;
  }
  return true;
}

/** The size on a line such as "Rss:   12 kB", in bytes. */
function sizeOn(bytes: Uint8Array, at: number, end: number): number | null {
  while (at < end && bytes[at] !== COLON) at++;
  for (at++; bytes[at] === SPACE;) at++;
  const first = at;
  let kibibytes = 0;
  for (; at < end && bytes[at] >= ZERO && bytes[at] <= NINE; at++) {
    kibibytes = kibibytes * 10 + bytes[at] - ZERO;
  }
  return at > first && at - first <= 20 ? kibibytes * 1024 : null;
}

function addFigure(mapping: Mapping, bytes: Uint8Array, at: number, end: number): void {
  if (bytes[at] === UPPER_R) {
    if (startsWith(bytes, at, "Rss:")) mapping.rss = sizeOn(bytes, at, end);
  } else if (bytes[at] === UPPER_P) {
    if (startsWith(bytes, at, "Pss:")) mapping.pss = sizeOn(bytes, at, end);
    // Clean, dirty and huge pages have a line each.
    else if (startsWith(bytes, at, "Private_")) {
      const size = sizeOn(bytes, at, end);
      if (size !== null) mapping.uss = (mapping.uss ?? 0) + size;
    }
  } else if (bytes[at] === UPPER_S) {
    if (startsWith(bytes, at, "Swap:")) mapping.swap = sizeOn(bytes, at, end);
    else if (startsWith(bytes, at, "SwapPss:")) mapping.swapPss = sizeOn(bytes, at, end);
  }
}

export function parseSmaps(bytes: Uint8Array): Mapping[] {
  const mappings: Mapping[] = [];
  let mapping: Mapping | null = null;
  for (let at = 0, end = 0; at < bytes.length; at = ++end) {
    while (end < bytes.length && bytes[end] !== NEWLINE) end++;
    // A figure's line starts with a capital, and a mapping's with an address in lower case.
    if (bytes[at] >= UPPER_A && bytes[at] <= UPPER_Z) {
      if (mapping) addFigure(mapping, bytes, at, end);
    } else if ((mapping = parseHeader(decode(bytes, at, end)))) {
      mappings.push(mapping);
    }
  }
  return mappings;
}
