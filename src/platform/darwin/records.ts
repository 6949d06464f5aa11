// `struct kinfo_proc`, which anyone may read of any process, zombies and the kernel included.

import { Unsupported } from "../../errors.ts";
import { allocate } from "../../ffi/library.ts";
import { ownPid } from "../../runtime/host.ts";
import { Struct } from "../../ffi/struct.ts";
import type { Sighting } from "../bsd/subject.ts";
import { unknownRecord } from "../bsd/sysctl.ts";
import { CONSTANTS } from "./constants.ts";
import type { Darwin } from "./context.ts";
import { type FieldOf, STRUCTS } from "./layouts.ts";

const { CTL_KERN, KERN_PROC, KERN_PROC_ALL, KERN_PROC_PID, P_WEXIT, SZOMB } = CONSTANTS;
const KINFO = STRUCTS.kinfo_proc;

export interface ProcessRecord extends Sighting {
  readonly stamp: number;
  readonly info: Struct<FieldOf<"kinfo_proc">>;
}

/** The wall clock at the fork, in microseconds. The kernel never adjusts it. */
export function stampOf(record: Pick<Struct<"startSeconds" | "startMicros">, "number">): number {
  return record.number("startSeconds") * 1e6 + record.number("startMicros");
}

function recordAt(memory: Uint8Array, offset: number): ProcessRecord {
  const info = new Struct(KINFO, memory, offset);
  // An exiting process stops answering, and its exit is announced, before its state is SZOMB.
  const zombie = info.number("state") === SZOMB || (info.number("flags") & P_WEXIT) !== 0;
  return { pid: info.number("pid"), stamp: stampOf(info), zombie, info };
}

/** Null if no process has the PID. */
export function findRecord({ sysctl }: Darwin, pid: number): ProcessRecord | null {
  const name = [CTL_KERN, KERN_PROC, KERN_PROC_PID, pid];
  // With room to spare, so that a longer record shows its length.
  const reply = allocate(2 * KINFO.size);
  const length = sysctl.into(name, reply);
  if (length === 0) return null;
  if (length < 0) throw sysctl.error(name, length, { pid, action: "inspecting it" });
  if (length !== KINFO.size) throw unknownRecord(KINFO.cType, length);
  return recordAt(reply, 0);
}

/** Every process, from one call. */
export function allRecords(darwin: Darwin): ProcessRecord[] {
  // A table's length may be a multiple of our size by chance; a single record's is proof.
  findRecord(darwin, ownPid());
  const table = darwin.sysctl.read([CTL_KERN, KERN_PROC, KERN_PROC_ALL]);
  if (table.length === 0) throw new Unsupported("The process table", "here: the kernel hides it");
  if (table.length % KINFO.size !== 0) throw unknownRecord("The process table", table.length);
  const length = table.length / KINFO.size;
  return Array.from({ length }, (_, index) => recordAt(table, index * KINFO.size));
}
