import { checkChoice, checkInteger, wrongType } from "../arguments.ts";
import type { IoPriority } from "../types/process.ts";

/** An I/O priority to set. */
export interface IoPriorityChange {
  /** The class. "realtime" takes privilege. */
  class: IoPriority["class"];
  /** For "realtime" and "best-effort": from 0 (first) to 7 (last), by default 4. */
  level?: number | null;
}

const CLASSES = ["none", "realtime", "best-effort", "idle"] as const;

/** The level of a process whose nice value is 0, and ionice(1)'s default. */
const DEFAULT_LEVEL = 4;

export function checkIoPriority(priority: IoPriorityChange): IoPriority {
  if (typeof priority !== "object" || priority === null) {
    throw wrongType("priority", "an object with a class", priority);
  }
  const chosen = checkChoice("class", priority.class, CLASSES);
  // Null is taken too, so that what ioPriority() gave can be set again.
  const level = priority.level ?? null;
  if (chosen === "realtime" || chosen === "best-effort") {
    return { class: chosen, level: checkInteger("level", level ?? DEFAULT_LEVEL, 0, 7) };
  }
  if (level !== null) throw new RangeError(`The class "${chosen}" takes no level`);
  return { class: chosen, level };
}
