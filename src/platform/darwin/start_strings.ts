// The reply to KERN_PROCARGS2: the count of arguments, then the top of the process's stack as it is
// now. That holds the program's path, the arguments, the environment and the kernel's own strings.

import { decodeCString } from "../../ffi/text.ts";
import { parseArguments, splitStrings } from "../posix/process_text.ts";

export interface StartStrings {
  /** As it was given to exec, so perhaps relative. */
  readonly path: string;
  readonly cmdline: string[];
  /** Null where the kernel withholds it, as it does for a restricted program. */
  environ(): string[] | null;
}

const COUNT_BYTES = 4;
/** The arguments and the kernel's strings each begin at a multiple of a pointer's size. */
const ALIGNMENT = 8;
/** Any of these may come first: the C library wipes some of them once it has read them. */
const KERNEL_STRING = /^(pfz|stack_guard|malloc_entropy|ptr_munge|main_stack|executable_file)=/;

/** NAME=value, but not --option=value. */
const VARIABLE = /^[A-Za-z_][^=\s]*=/;

function endOfString(area: Uint8Array, start: number): number {
  const nul = area.indexOf(0, start);
  return nul < 0 ? area.length : nul + 1;
}

function skipPadding(area: Uint8Array, start: number): number {
  while (area[start] === 0) start++;
  return start;
}

function parseEnvironment(area: Uint8Array, start: number): string[] {
  const entries: string[] = [];
  for (let at = start; at < area.length && area[at] !== 0; at = endOfString(area, at)) {
    const entry = decodeCString(area, at);
    if (KERNEL_STRING.test(entry) && (at === start || at % ALIGNMENT === 0)) break;
    entries.push(entry);
  }
  return entries;
}

function fileName(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/**
 * Whether these strings are a title, and then padding or variables that were counted as arguments.
 *
 * Setting a title overwrites the NULs between the arguments (libuv's src/unix/proctitle.c), and the
 * kernel keeps only their count, not where they ended. `make CC=clang` looks much the same, but
 * begins with its program's name.
 */
function overrunsTitle(path: string, [first, ...rest]: readonly string[]): boolean {
  const program = fileName(path);
  // A login shell has a dash before its name.
  if (rest.length === 0 || [program, `-${program}`].includes(fileName(first))) return false;
  // To overwrite the NUL that followed the program's name, a title must be longer than that name.
  return first.length > program.length && rest.every((text) => text === "" || VARIABLE.test(text));
}

/** The result keeps `reply`. */
export function parseStartStrings(reply: Uint8Array): StartStrings {
  const area = reply.subarray(COUNT_BYTES);
  const count = area.length > 0
    ? new DataView(reply.buffer, reply.byteOffset).getInt32(0, true)
    : 0;
  const pathEnd = endOfString(area, 0);
  // NULs beyond the alignment are not padding but empty arguments.
  const start = Math.min(Math.ceil(pathEnd / ALIGNMENT) * ALIGNMENT, skipPadding(area, pathEnd));
  let end = start;
  for (let index = 0; index < count && end < area.length; index++) end = endOfString(area, end);

  const path = decodeCString(area);
  const counted = area.subarray(start, end);
  const afterFirst = skipPadding(area, endOfString(area, start));
  const afterCounted = skipPadding(area, end);
  // A short title leaves more NULs than there were arguments.
  const isPadded = afterCounted === afterFirst && afterCounted > end &&
    afterCounted < area.length && !KERNEL_STRING.test(decodeCString(area, afterCounted));
  const strings = splitStrings(counted);
  const isTitle = isPadded || overrunsTitle(path, strings);
  // For a restricted program the reply ends with the counted strings (sysctl_procargsx).
  const isWhole = end < area.length ||
    (isTitle && strings.some((text) => KERNEL_STRING.test(text)));
  const environment = isTitle ? afterFirst : afterCounted;
  return {
    path,
    cmdline: isTitle ? [decodeCString(area, start)] : parseArguments(counted),
    environ: () => isWhole ? parseEnvironment(area, environment) : null,
  };
}
