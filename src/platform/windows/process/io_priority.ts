// Windows has five I/O priorities. Each stands for a class and level in Linux's words.

import type { IoPriority } from "../../../types/process.ts";
import { C } from "../constants.ts";
import { Cell } from "../native.ts";
import { withPrivilege } from "../privilege.ts";
import { handleToChange } from "./signals.ts";
import type { WindowsSubject } from "./subject.ts";

const HINT_BYTES = 4;
const NORMAL_LEVEL = 4;

const PRIORITIES: Readonly<Record<number, IoPriority>> = {
  [C.IoPriorityVeryLow]: { class: "idle", level: null },
  [C.IoPriorityLow]: { class: "best-effort", level: 7 },
  [C.IoPriorityNormal]: { class: "best-effort", level: NORMAL_LEVEL },
  [C.IoPriorityHigh]: { class: "realtime", level: NORMAL_LEVEL },
  [C.IoPriorityCritical]: { class: "realtime", level: 0 },
};

export function ioPriority(subject: WindowsSubject): IoPriority {
  const action = "reading its I/O priority";
  const hint = new Cell();
  const status = subject.windows.ntdll()
    .NtQueryInformationProcess(
      subject.handle(action),
      C.ProcessIoPriority,
      hint.bytes,
      HINT_BYTES,
      null,
    );
  subject.check(status, "NtQueryInformationProcess", action);
  return { ...PRIORITIES[Math.min(hint.u32, C.IoPriorityCritical)] };
}

/** Never the critical priority, which is the memory manager's alone (IO_PRIORITY_HINT in phnt). */
function hintFor({ class: name, level }: IoPriority): number {
  if (name === "idle") return C.IoPriorityVeryLow;
  if (name === "realtime") return C.IoPriorityHigh;
  return level !== null && level > NORMAL_LEVEL ? C.IoPriorityLow : C.IoPriorityNormal;
}

export function setIoPriority(subject: WindowsSubject, priority: IoPriority): void {
  const { windows } = subject;
  const action = `setting the I/O priority to ${priority.class}`;
  const handle = handleToChange(subject, action, C.PROCESS_SET_INFORMATION);
  const hint = new Cell().set(hintFor(priority)).bytes;
  const set = (): number =>
    windows.ntdll().NtSetInformationProcess(handle, C.ProcessIoPriority, hint, HINT_BYTES);
  const status = priority.class === "realtime"
    ? withPrivilege(windows, C.SE_INC_BASE_PRIORITY_PRIVILEGE, set)
    : set();
  subject.check(status, "NtSetInformationProcess", action);
}
