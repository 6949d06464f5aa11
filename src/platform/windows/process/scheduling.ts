// Priority and affinity.

import { Struct } from "../../../ffi/struct.ts";
import { C } from "../constants.ts";
import { type CpuGroup, cpuGroups } from "../cpu.ts";
import { STRUCTS } from "../layouts.ts";
import { withPrivilege } from "../privilege.ts";
import { handleToChange } from "./signals.ts";
import type { WindowsSubject } from "./subject.ts";

/** Each class with the nice value that Node gives it, from the lowest priority to the highest. */
const CLASSES = [
  [C.PROCESS_PRIOCLASS_IDLE, 19],
  [C.PROCESS_PRIOCLASS_BELOW_NORMAL, 10],
  [C.PROCESS_PRIOCLASS_NORMAL, 0],
  [C.PROCESS_PRIOCLASS_ABOVE_NORMAL, -7],
  [C.PROCESS_PRIOCLASS_HIGH, -14],
  [C.PROCESS_PRIOCLASS_REALTIME, -20],
] as const;

export function getpriority(subject: WindowsSubject): number {
  const record = subject.record(C.ProcessPriorityClass, STRUCTS.priority, "reading its priority");
  // The kernel schedules a process without a class as a normal one.
  return CLASSES.find(([id]) => id === record.number("class"))?.[1] ?? 0;
}

export function setpriority(subject: WindowsSubject, priority: number): void {
  const { windows } = subject;
  const action = `setting the priority to ${priority}`;
  const handle = handleToChange(subject, action, C.PROCESS_SET_INFORMATION);
  const [id] = CLASSES.filter(([, nice]) => priority >= nice)[0];
  const { bytes } = new Struct(STRUCTS.priority).set("class", id);
  const set = (): number =>
    windows.ntdll().NtSetInformationProcess(handle, C.ProcessPriorityClass, bytes, bytes.length);
  const status = id === C.PROCESS_PRIOCLASS_REALTIME
    ? withPrivilege(windows, C.SE_INC_BASE_PRIORITY_PRIVILEGE, set)
    : set();
  subject.check(status, "NtSetInformationProcess", action);
}

function cpusOf({ first, count }: CpuGroup): number[] {
  return Array.from({ length: count }, (_, bit) => first + bit);
}

export function cpuAffinity(subject: WindowsSubject): number[] {
  const action = "reading its affinity";
  let groups = cpuGroups(subject.windows);
  if (groups.length > 1) {
    const { status, bytes } = subject.reply(C.ProcessGroupInformation, action);
    subject.check(status, "NtQueryInformationProcess", action);
    const joined = new Uint16Array(bytes.buffer, 0, bytes.length / 2);
    groups = groups.filter((_, group) => joined.includes(group));
  }
  // A process in several groups has no mask.
  if (groups.length !== 1) return groups.flatMap(cpusOf);
  const mask = subject.basics(action).bigint("affinity");
  return cpusOf(groups[0]).filter((_, bit) => mask >> BigInt(bit) & 1n);
}

export function setCpuAffinity(subject: WindowsSubject, cpus: readonly number[]): void {
  const groups = cpuGroups(subject.windows);
  const homes = new Set(cpus.map((cpu) => {
    const home = groups.findIndex(({ first, count }) => cpu >= first && cpu < first + count);
    if (home < 0) throw new RangeError(`This machine has no CPU ${cpu}`);
    return home;
  }));
  if (homes.size > 1) {
    const ranges = groups.map(({ first, count }) => `${first}-${first + count - 1}`).join(", ");
    throw new RangeError(`On Windows the CPUs must all be in one processor group: ${ranges}`);
  }
  const [group] = homes;
  const mask = cpus.reduce((bits, cpu) => bits | 1n << BigInt(cpu - groups[group].first), 0n);
  const affinity = new Struct(STRUCTS.groupAffinity).set("mask", mask).set("group", group);
  const request = groups.length > 1 ? affinity.bytes : affinity.raw("mask");
  const action = "setting its affinity";
  const handle = handleToChange(subject, action, C.PROCESS_SET_INFORMATION);
  const status = subject.windows.ntdll()
    .NtSetInformationProcess(handle, C.ProcessAffinityMask, request, request.length);
  if (status === C.STATUS_INVALID_PARAMETER) {
    throw new RangeError(`Process ${subject.pid} cannot be confined to CPUs ${cpus.join(", ")}`);
  }
  subject.check(status, "NtSetInformationProcess", action);
}
