// Counting the descriptors in a reply of the kernel's file records.

import { type Layout, Struct } from "../../ffi/struct.ts";
import { bytesNeeded, unknownRecord } from "./sysctl.ts";

/**
 * The kernel also lists the program, the working directory and the like, under negative numbers.
 * `sizeOf` gives the length of one record.
 */
export function countDescriptors<Key extends string>(
  reply: Uint8Array,
  layout: Layout<Key | "fd">,
  sizeOf: (record: Struct<Key | "fd">) => number,
): number {
  const shortest = bytesNeeded(layout);
  let count = 0;
  for (let at = 0; at < reply.length;) {
    const left = reply.length - at;
    const record = new Struct(layout, reply, at);
    const size = left < shortest ? left : sizeOf(record);
    if (size < shortest || size > left) throw unknownRecord(layout.cType, size);
    if (record.number("fd") >= 0) count++;
    at += size;
  }
  return count;
}
