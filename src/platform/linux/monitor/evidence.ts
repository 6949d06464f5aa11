// What it takes to know that a field has not changed, for a process that has not run.

import type { ProcessField } from "../../../types/process.ts";

/** What a field can change with, other than the process's own running. */
export type Evidence =
  /** Its `stat` file: others can wake or renice it, move it to a group, or hang up its terminal. */
  | "stat"
  /** Its `statm` file, which is cheaper: the kernel can reclaim its pages. */
  | "statm"
  /** Its parent, whose exit hands it to another. */
  | "parent"
  /** These two links: others can move or delete what they point to. */
  | "exe"
  | "cwd"
  /** The `exe` link, but only if the kernel has cut the name and the program's file completes it. */
  | "long name"
  /** The user database. */
  | "user"
  /** The devices in /dev. */
  | "terminal"
  /** The wall clock, a step of which moves every start time. */
  | "clock";

/** A field that is not listed has no evidence that costs less than reading it. */
const EVIDENCE: { readonly [F in ProcessField]?: readonly Evidence[] } = {
  pid: [],
  sid: [],
  cpuTimes: [],
  numThreads: [],
  uids: [],
  gids: [],
  groups: [],
  cmdline: [],
  ppid: ["parent"],
  name: ["long name"],
  username: ["user"],
  createTime: ["clock"],
  memoryInfo: ["statm"],
  status: ["stat"],
  priority: ["stat"],
  pgid: ["stat"],
  pageFaults: ["stat"],
  terminal: ["stat", "terminal"],
  exe: ["exe"],
  cwd: ["cwd"],
};

/** Null if one of the fields has to be read every time. */
export function evidenceFor(fields: readonly ProcessField[]): ReadonlySet<Evidence> | null {
  if (!fields.every((field) => field in EVIDENCE)) return null;
  const evidence = new Set(fields.flatMap((field) => EVIDENCE[field]!));
  if (evidence.has("stat")) {
    // That file holds the memory figures and the parent too.
    evidence.delete("statm");
    evidence.delete("parent");
  }
  return evidence;
}
