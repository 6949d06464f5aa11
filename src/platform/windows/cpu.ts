// Windows keeps its CPUs in groups of up to 64. We number them straight through, group after group.

import { allocate } from "../../ffi/library.ts";
import { type Layout, Struct } from "../../ffi/struct.ts";
import type { CpuFrequency, CpuStats, CpuTimes } from "../../types/system.ts";
import type { HostCalls } from "../interface/host.ts";
import { C } from "./constants.ts";
import type { Windows } from "./context.ts";
import { STRUCTS } from "./layouts.ts";
import { Cell, queryGrowing, querySystem, records, TICKS_PER_SECOND } from "./native.ts";
import { check, failed } from "./status.ts";

export interface CpuGroup {
  /** Our number for its first CPU. */
  readonly first: number;
  readonly count: number;
}

function relations(windows: Windows, kind: number): Uint8Array {
  const { NtQuerySystemInformationEx } = windows.ntdll();
  const input = new Cell().set(kind).bytes;
  const { status, bytes } = queryGrowing(
    1024,
    (...output) =>
      NtQuerySystemInformationEx(C.SystemLogicalProcessorInformationEx, input, 4, ...output),
  );
  check(status, "NtQuerySystemInformationEx");
  return bytes;
}

/** The processor groups, ascending by group number. */
export function cpuGroups(windows: Windows): CpuGroup[] {
  const { relation, group } = STRUCTS;
  const reply = relations(windows, C.RelationGroup);
  const groupCount = new Struct(relation, reply).number("groupCount");
  let next = 0;
  return records(group, reply, groupCount, relation.fields.groups.offset).map((record) => {
    const count = record.number("count");
    next += count;
    return { first: next - count, count };
  });
}

function cpuCount(windows: Windows): number {
  return cpuGroups(windows).reduce((cpus, group) => cpus + group.count, 0);
}

function physicalCpuCount(windows: Windows): number | null {
  const reply = relations(windows, C.RelationProcessorCore);
  let cores = 0;
  for (let at = 0; at < reply.length; cores++) {
    at += new Struct(STRUCTS.relation, reply, at).number("size");
  }
  return cores || null;
}

function perCpu<Key extends string>(
  windows: Windows,
  infoClass: number,
  layout: Layout<Key>,
): Struct<Key>[] {
  const { NtQuerySystemInformation, NtQuerySystemInformationEx } = windows.ntdll();
  const groups = cpuGroups(windows);
  return groups.flatMap(({ count }, group) => {
    const reply = allocate(count * layout.size);
    const output = [reply, reply.length, new Cell().bytes] as const;
    // Without the Ex, the call answers only for the group that the caller happens to run in.
    const status = groups.length === 1
      ? NtQuerySystemInformation(infoClass, ...output)
      : NtQuerySystemInformationEx(infoClass, new Cell().set(group).bytes, 2, ...output);
    check(status, "NtQuerySystemInformation");
    return records(layout, reply, count);
  });
}

type TimesRecord = Struct<keyof typeof STRUCTS.cpuTimes.fields>;

function timesRecords(windows: Windows): TimesRecord[] {
  return perCpu(windows, C.SystemProcessorPerformanceInformation, STRUCTS.cpuTimes);
}

function sum<Key extends string>(cpus: readonly Struct<Key>[], key: Key): number {
  return cpus.reduce((total, cpu) => total + cpu.number(key), 0);
}

function timesOf(cpus: readonly TimesRecord[]): CpuTimes {
  const idle = sum(cpus, "idle");
  const interrupt = sum(cpus, "interrupt");
  const deferred = sum(cpus, "deferred");
  return {
    user: sum(cpus, "user") / TICKS_PER_SECOND,
    // Windows' kernel time includes idle, interrupt and DPC time.
    system: Math.max(0, sum(cpus, "kernel") - idle - interrupt - deferred) / TICKS_PER_SECOND,
    idle: idle / TICKS_PER_SECOND,
    nice: null,
    iowait: null,
    irq: interrupt / TICKS_PER_SECOND,
    softirq: deferred / TICKS_PER_SECOND,
    lockSpin: null,
    steal: null,
    guest: null,
    guestNice: null,
  };
}

function cpuStats(windows: Windows): CpuStats {
  const system = querySystem(windows, C.SystemPerformanceInformation, STRUCTS.performance);
  const interrupts = perCpu(windows, C.SystemInterruptInformation, STRUCTS.cpuInterrupts);
  return {
    ctxSwitches: system.number("contextSwitches"),
    interrupts: sum(timesRecords(windows), "interrupts"),
    softInterrupts: sum(interrupts, "deferred"),
    syscalls: system.number("systemCalls"),
  };
}

function callersGroup(windows: Windows): number {
  const processor = new Struct(STRUCTS.processorNumber);
  windows.kernel32().GetCurrentProcessorNumberEx(processor.bytes);
  return processor.number("group");
}

function percpuFreq(windows: Windows): (CpuFrequency & { cpu: number })[] {
  const total = cpuCount(windows);
  const reply = allocate(total * STRUCTS.cpuPower.size);
  const status = windows.ntdll()
    .NtPowerInformation(C.ProcessorInformation, null, 0, reply, reply.length);
  if (failed(status)) return [];
  const known = records(STRUCTS.cpuPower, reply, total).filter((cpu) => cpu.number("current") > 0);
  // NtPowerInformation takes no group, and may answer only for the caller's.
  const first = known.length === total ? 0 : cpuGroups(windows)[callersGroup(windows)].first;
  return known.map((cpu, index) => ({
    cpu: first + index,
    current: cpu.number("current"),
    min: null,
    max: cpu.number("max") || null,
  }));
}

export function cpuCalls(windows: Windows): Partial<HostCalls> {
  return {
    cpuCount: () => cpuCount(windows),
    physicalCpuCount: () => physicalCpuCount(windows),
    percpuFreq: () => percpuFreq(windows),
    cpuTimes: () => timesOf(timesRecords(windows)),
    percpuTimes: () => timesRecords(windows).map((record, cpu) => ({ cpu, ...timesOf([record]) })),
    cpuStats: () => cpuStats(windows),
  };
}
