// Unique IDs. The kernel counts them up with each fork, never reuses one, and tells them to anyone.

import { Struct } from "../../ffi/struct.ts";
import { CONSTANTS } from "./constants.ts";
import type { Darwin } from "./context.ts";
import { STRUCTS } from "./layouts.ts";
import { pidInfo, ZOMBIES_TOO } from "./libproc.ts";

export interface Lineage {
  /** An exec keeps it. */
  readonly uniqueId: number;
  /**
   * Of the parent at the fork or the last exec. It outlasts that parent, but an orphan that calls
   * exec gets launchd's (pinsertchild in kern_proc.c).
   */
  readonly parentUniqueId: number;
}

/** Of whichever process has the PID now; null if none has, or if the kernel does not tell. */
export function readLineage(
  darwin: Darwin,
  pid: number,
  among: "living" | "zombies too",
): Lineage | null {
  const info = new Struct(STRUCTS.proc_uniqidentifierinfo);
  const flavor = CONSTANTS.PROC_PIDUNIQIDENTIFIERINFO;
  const length = pidInfo(darwin, pid, flavor, info.bytes, among === "living" ? 0n : ZOMBIES_TOO);
  if (length !== info.bytes.length) return null;
  return { uniqueId: info.number("uniqueId"), parentUniqueId: info.number("parentUniqueId") };
}
