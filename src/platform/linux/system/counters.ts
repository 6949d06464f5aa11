// The numbers in /proc and /sys. Whatever is missing or malformed is null, never NaN.

import { Unsupported } from "../../../errors.ts";

/** No kernel counter is wider than 64 bits. */
const COUNTER = /^\d{1,20}$/;
const FIRST_VALUE = /(?::[ \t]*|[ \t]+)(\d{1,20})(?!\S)/y;

/** One unsigned decimal number, such as the whole of a file in /sys. */
export function parseCounter(text: string | null | undefined): number | null {
  const digits = text?.trim() ?? "";
  return COUNTER.test(digits) ? Number(digits) : null;
}

/** The numbers that `words` begins with. */
export function leadingCounters(words: readonly string[]): number[] {
  const end = words.findIndex((word) => !COUNTER.test(word));
  return (end < 0 ? words : words.slice(0, end)).map(Number);
}

export function wordsOf(line: string): string[] {
  return line.trim().split(/\s+/);
}

/** The first number on the line "name 12", "name:  12 kB" or "name:12". */
export function namedCounter(text: string, name: string): number | null {
  for (let at = text.indexOf(name); at >= 0; at = text.indexOf(name, at + 1)) {
    if (at > 0 && text[at - 1] !== "\n") continue;
    FIRST_VALUE.lastIndex = at + name.length;
    const match = FIRST_VALUE.exec(text);
    if (match) return Number(match[1]);
  }
  return null;
}

export function scaled(count: number | null | undefined, unit: number): number | null {
  return typeof count === "number" ? count * unit : null;
}

/** Throws for a figure that a file lacks, and without which `feature` has no answer. */
export function lacking(feature: string, path: string, what: string): never {
  throw new Unsupported(feature, `here: ${path} has no ${what}`);
}
