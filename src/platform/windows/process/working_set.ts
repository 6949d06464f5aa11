// The pages of a process that are in RAM.

import { Struct } from "../../../ffi/struct.ts";
import { C } from "../constants.ts";
import { STRUCTS } from "../layouts.ts";
import { queryGrowing } from "../native.ts";
import { isRefusal, isUnknownRequest } from "../status.ts";
import type { WindowsSubject } from "./subject.ts";

/** The list counts in pages of this size on x64 and arm64, also within a large page. */
export const PAGE_BYTES = 4096;

// The bit fields of PSAPI_WORKING_SET_BLOCK, below the page's address.
const SHARE_COUNT_SHIFT = 5;
const SHARE_COUNT_MASK = 0b111;
const SHAREABLE = 0x100;

const ENTRY_BYTES = 8;

export interface Page {
  readonly address: number;
  /** Whether it belongs to a file or a section, which other processes could map. */
  readonly isShareable: boolean;
  /** Whether no other process has it in its working set. */
  readonly isUnique: boolean;
}

/** The pages of a PSAPI_WORKING_SET_INFORMATION, in no order. */
export function* parseWorkingSet(reply: Uint8Array): Generator<Page> {
  const view = new DataView(reply.buffer, reply.byteOffset, reply.length);
  const start = STRUCTS.workingSet.fields.pages.offset;
  const count = new Struct(STRUCTS.workingSet, reply).number("count");
  const end = Math.min(start + count * ENTRY_BYTES, reply.length - reply.length % ENTRY_BYTES);
  for (let at = start; at < end; at += ENTRY_BYTES) {
    const low = view.getUint32(at, true);
    const isShareable = (low & SHAREABLE) !== 0;
    yield {
      address: view.getUint32(at + 4, true) * 2 ** 32 + low - low % PAGE_BYTES,
      isShareable,
      isUnique: !isShareable || (low >>> SHARE_COUNT_SHIFT & SHARE_COUNT_MASK) <= 1,
    };
  }
}

/** Null where the process refuses, or the system keeps no such list. */
export function workingSet(subject: WindowsSubject, residentBytes: number): Iterable<Page> | null {
  const process = subject.tryHandle(C.PROCESS_QUERY_INFORMATION);
  if (process === null) return null;
  const { NtQueryVirtualMemory } = subject.windows.ntdll();
  // The call does not say how much room it needs, so this allows for a quarter more pages.
  const room = ENTRY_BYTES * Math.ceil(1.25 * residentBytes / PAGE_BYTES + 1024);
  const { status, bytes } = queryGrowing(
    room,
    (reply, size) =>
      NtQueryVirtualMemory(process, 0, C.MemoryWorkingSetInformation, reply, size, null),
  );
  if (isUnknownRequest(status) || isRefusal(status)) return null;
  subject.check(status, "NtQueryVirtualMemory", "reading its working set");
  return parseWorkingSet(bytes);
}
