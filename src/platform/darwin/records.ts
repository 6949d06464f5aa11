// `struct kinfo_proc`, which anyone may read of any process, zombies and the kernel included.

import { Unsupported } from "../../errors.ts";
import { allocate } from "../../ffi/library.ts";
import { Struct } from "../../ffi/struct.ts";
import type { PidRecord } from "../bsd/subject.ts";
import { unknownRecord } from "../bsd/sysctl.ts";
import { CONSTANTS, ERRNOS } from "./constants.ts";
import type { Darwin } from "./context.ts";
import { type FieldOf, STRUCTS } from "./layouts.ts";

const { CTL_KERN, KERN_PROC, KERN_PROC_ALL, KERN_PROC_PID, P_WEXIT, SIDL, SZOMB } = CONSTANTS;
const KINFO = STRUCTS.kinfo_proc;

/** Enough for most Macs, which run some hundreds of processes. */
const FIRST_CAPACITY = 1024;
/** Ten times the number of PIDs that the kernel has. */
const LAST_CAPACITY = 2 ** 20;

export interface ProcessRecord extends PidRecord {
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

/**
 * Null if no process has the PID. The kernel walks all processes to find the one
 * (sysctl_prochandle in kern_sysctl.c), so a table must not call this for each row.
 */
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

function parseTable(table: Uint8Array): ProcessRecord[] {
  if (table.length === 0) throw new Unsupported("The process table", "here: the kernel hides it");
  if (table.length % KINFO.size !== 0) throw unknownRecord("The process table", table.length);
  return Array.from({ length: table.length / KINFO.size }, (_, index) => {
    const record = recordAt(table, index * KINFO.size);
    // Records of another size may add up to a multiple of ours. They would be read out of step.
    const state = record.info.number("state");
    if (state < SIDL || state > SZOMB) throw unknownRecord("The process table", table.length);
    return record;
  });
}

/**
 * The function that reads every process's record. It keeps a buffer that is large enough, because
 * asking for the size would cost a second walk of all processes.
 */
export function tableReader({ sysctl }: Darwin): () => ProcessRecord[] {
  const name = [CTL_KERN, KERN_PROC, KERN_PROC_ALL];
  let buffer: Uint8Array | undefined;
  return () => {
    buffer ??= allocate(FIRST_CAPACITY * KINFO.size);
    let length = sysctl.into(name, buffer);
    while (length === -ERRNOS.ENOMEM && buffer.length < LAST_CAPACITY * KINFO.size) {
      buffer = allocate(2 * buffer.length);
      length = sysctl.into(name, buffer);
    }
    if (length < 0) throw sysctl.error(name, length);
    return parseTable(buffer.slice(0, length));
  };
}
