// Counts and times. They are read through a handle where there is one, which is far cheaper than a
// snapshot of all processes.

import { Struct } from "../../../ffi/struct.ts";
import type { ContextSwitches, ProcessCpuTimes } from "../../../types/process.ts";
import type { IoFigures } from "../../interface/process.ts";
import { toMicroseconds } from "../clocks.ts";
import { C } from "../constants.ts";
import { STRUCTS } from "../layouts.ts";
import { Cell, querySystem, TICKS_PER_SECOND } from "../native.ts";
import type { WindowsSubject } from "./subject.ts";

const ACTION = "inspecting it";

export function ppid(subject: WindowsSubject): number {
  return subject.pinned ? subject.basics(ACTION).number("ppid") : subject.entry().number("ppid");
}

export function createTime({ windows, stamp }: WindowsSubject): Date {
  const microseconds = stamp ?? toMicroseconds(
    querySystem(windows, C.SystemTimeOfDayInformation, STRUCTS.timeOfDay).bigint("boot"),
  );
  return new Date(microseconds / 1000);
}

export function cpuTimes(subject: WindowsSubject): ProcessCpuTimes {
  const times: Struct<"user" | "kernel"> = subject.pinned?.times ?? subject.entry();
  return {
    user: times.number("user") / TICKS_PER_SECOND,
    system: times.number("kernel") / TICKS_PER_SECOND,
    childrenUser: null,
    childrenSystem: null,
  };
}

export function ioCounters(subject: WindowsSubject): IoFigures {
  const io = subject.pinned
    ? subject.record(C.ProcessIoCounters, STRUCTS.io, ACTION)
    : new Struct(STRUCTS.io, subject.entry().raw("io"));
  return {
    readCount: io.number("readCount"),
    writeCount: io.number("writeCount"),
    readBytes: io.number("readBytes"),
    writeBytes: io.number("writeBytes"),
    // Windows counts what was asked for, whether or not it reached storage.
    readChars: io.number("readBytes"),
    writeChars: io.number("writeBytes"),
  };
}

export function contextSwitches(subject: WindowsSubject): ContextSwitches {
  const threads = subject.entry().threads();
  const total = threads.reduce((sum, thread) => sum + thread.number("switches"), 0);
  return { total, voluntary: null, involuntary: null };
}

export function numFds(subject: WindowsSubject): number {
  const { pinned, windows } = subject;
  if (!pinned) return subject.entry().number("handles");
  return subject.keep(numFds, () => {
    const count = new Cell();
    const status = windows.ntdll()
      .NtQueryInformationProcess(pinned.handle, C.ProcessHandleCount, count.bytes, 4, null);
    subject.check(status, "NtQueryInformationProcess", ACTION);
    return count.u32;
  });
}
