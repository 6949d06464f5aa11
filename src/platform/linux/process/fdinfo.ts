// /proc/PID/fdinfo/FD, as proc(5) describes it.

import type { OpenFile } from "../../../types/process.ts";
import type { LinuxAbi } from "../layouts.ts";

export interface DescriptorInfo {
  mode: OpenFile["mode"];
  /** Null under gVisor. */
  position: number | null;
  /** Null before Linux 3.15. */
  mountId: number | null;
}

function numberOn(line: RegExp, text: string): number | null {
  const digits = line.exec(text)?.[1];
  return digits === undefined ? null : Number(digits);
}

/** Null without the line of flags, which every kernel has. */
export function parseDescriptorInfo(abi: LinuxAbi, text: string): DescriptorInfo | null {
  const { O_WRONLY, O_RDWR, O_APPEND } = abi.constants;
  const octal = /^flags:[ \t]*([0-7]{1,12})$/m.exec(text)?.[1];
  if (octal === undefined) return null;
  const flags = parseInt(octal, 8);
  const appends = (flags & O_APPEND) !== 0;
  let mode: OpenFile["mode"] = "r";
  if (flags & O_RDWR) mode = appends ? "a+" : "r+";
  else if (flags & O_WRONLY) mode = appends ? "a" : "w";
  return {
    mode,
    position: numberOn(/^pos:[ \t]*(-?\d{1,20})$/m, text),
    mountId: numberOn(/^mnt_id:[ \t]*(\d{1,10})$/m, text),
  };
}
