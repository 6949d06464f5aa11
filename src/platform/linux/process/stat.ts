// /proc/PID/stat, parsed as bytes: the process table spends most of its own time here.

import { decode } from "../../../ffi/text.ts";
import type { ProcessStatus } from "../../../types/process.ts";

export interface Stat {
  name: string;
  /** Whether the name fills the kernel's 15 bytes, and so may be the start of a longer one. */
  nameIsFull: boolean;
  status: ProcessStatus;
  ppid: number;
  pgid: number;
  sid: number;
  tty: number;
  flags: number;
  minorFaults: number;
  majorFaults: number;
  userTicks: number;
  systemTicks: number;
  childrenUserTicks: number;
  childrenSystemTicks: number;
  nice: number;
  /** 0 where the kernel does not count them. */
  threads: number;
  startTicks: number;
  virtualBytes: number;
  residentPages: number;
  /** The signal that its parent gets when it exits. -1 for a thread that is not the first. */
  exitSignal: number;
  /** The CPU that it last ran on. */
  processor: number | null;
  /** 0 until exec has laid out the arguments and the environment. */
  environmentEnd: number;
  /** As wait(2) packs it, but 0 for a caller who may not trace the process. */
  exitStatus: number | null;
}

export const PF_EXITING = 0x4;
export const PF_KTHREAD = 0x200000;

const FULL_NAME = 15;
/** A kernel thread's name is not cut at 15 bytes, but at this many. */
const LONGEST_NAME = 64;
const [SPACE, OPEN, CLOSE, MINUS, ZERO] = [0x20, 0x28, 0x29, 0x2d, 0x30];

const STATUSES: Record<string, ProcessStatus> = {
  R: "running",
  S: "sleeping",
  D: "disk-sleep",
  Z: "zombie",
  T: "stopped",
  t: "tracing-stop",
  X: "dead",
  x: "dead",
  K: "wake-kill",
  W: "waking",
  P: "parked",
  I: "idle",
};

/** Fields by their numbers in proc(5). Every kernel has those up to 24. */
const FIRST_NUMBER = 4;
const LAST_REQUIRED = 24;
const EXIT_SIGNAL = 38;
const PROCESSOR = 39;
const ENVIRONMENT_END = 51;
const EXIT_STATUS = 52;
const fields = new Float64Array(EXIT_STATUS + 1);

/** Fills `fields` and returns the number of the last one. */
function readFields(bytes: Uint8Array, start: number): number {
  let field = FIRST_NUMBER;
  for (let at = start; at < bytes.length && field <= EXIT_STATUS; at++, field++) {
    // Most of the line's digits are addresses and masks that nothing here needs.
    if (
      field > LAST_REQUIRED && field < ENVIRONMENT_END && field !== EXIT_SIGNAL &&
      field !== PROCESSOR
    ) {
      while (at < bytes.length && bytes[at] > SPACE) at++;
      continue;
    }
    const negative = bytes[at] === MINUS;
    if (negative) at++;
    let value = 0;
    for (; at < bytes.length && bytes[at] > SPACE; at++) value = value * 10 + (bytes[at] - ZERO);
    fields[field] = value < 2 ** 65 ? negative ? -value : value : 0;
  }
  return field - 1;
}

/** Null if these are not the bytes of a stat file. */
export function parseStat(bytes: Uint8Array): Stat | null {
  // The name may hold anything, so it runs to the last parenthesis.
  const open = bytes.indexOf(OPEN);
  const close = bytes.lastIndexOf(CLOSE, open + LONGEST_NAME + 1);
  if (open < 0 || close < open) return null;
  const last = readFields(bytes, close + 4);
  if (last < LAST_REQUIRED) return null;
  return {
    name: decode(bytes, open + 1, close),
    nameIsFull: close - open - 1 === FULL_NAME,
    // An unknown letter is taken for a sleep, as every state that Linux has added so far was one.
    status: STATUSES[String.fromCharCode(bytes[close + 2])] ?? "sleeping",
    ppid: fields[4] | 0,
    pgid: fields[5] | 0,
    sid: fields[6] | 0,
    tty: fields[7] | 0,
    flags: fields[9] | 0,
    minorFaults: fields[10],
    majorFaults: fields[12],
    userTicks: fields[14],
    systemTicks: fields[15],
    childrenUserTicks: fields[16],
    childrenSystemTicks: fields[17],
    nice: fields[19] | 0,
    threads: fields[20] | 0,
    startTicks: fields[22],
    virtualBytes: fields[23],
    residentPages: fields[24],
    exitSignal: last >= EXIT_SIGNAL ? fields[EXIT_SIGNAL] | 0 : 0,
    processor: last >= PROCESSOR ? fields[PROCESSOR] | 0 : null,
    environmentEnd: last >= ENVIRONMENT_END ? fields[ENVIRONMENT_END] : 1,
    exitStatus: last >= EXIT_STATUS ? fields[EXIT_STATUS] | 0 : null,
  };
}

/**
 * Whether the task is being released, so that its other fields are blank. do_task_stat() in
 * fs/proc/array.c then leaves the group at -1. The count of threads alone does not tell: illumos's
 * LX zones and FreeBSD's linprocfs show 0 for live processes.
 */
export function isReleased({ threads, pgid }: Stat): boolean {
  return threads === 0 && pgid < 0;
}

export function threadHasExited({ status }: Stat): boolean {
  return status === "zombie" || status === "dead";
}

/** A first thread that has exited shows as a zombie, while the process lives on in the others. */
export function processHasExited(stat: Stat): boolean {
  return threadHasExited(stat) && stat.threads <= 1;
}
