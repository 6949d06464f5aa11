// Names, arguments and signal masks, which every Unix keeps in much the same form.

import { decode } from "../../ffi/text.ts";

/** Strings that each end in a NUL; the last may lack it. */
export function splitStrings(bytes: Uint8Array): string[] {
  if (bytes.length === 0) return [];
  const end = bytes[bytes.length - 1] === 0 ? bytes.length - 1 : bytes.length;
  return decode(bytes, 0, end).split("\0");
}

/** Like splitStrings, but drops the NULs with which a process pads a title that it has set. */
export function parseArguments(bytes: Uint8Array): string[] {
  const strings = splitStrings(bytes);
  const isTitle = strings.length > 2 && strings.every((text, index) => index === 0 || text === "");
  return isTitle ? [strings[0]] : strings;
}

/** The kernel's cut may have fallen inside a character, which then decodes to U+FFFD. */
function wholeCharacters(cut: string): string {
  return cut.endsWith("\ufffd") ? cut.slice(0, -1) : cut;
}

/** A process may make its first argument a title, "/opt/program --flag": this gives the program. */
function programInTitle(cut: string, title: string): string {
  const start = wholeCharacters(cut);
  // A name that already holds a blank may hold more, so only an option ends it.
  const end = start.includes(" ") ? / -|$/ : /:? |$/;
  for (let at = title.indexOf(start); at >= 0; at = title.indexOf(start, at + 1)) {
    const rest = title.slice(at + start.length).split(end)[0] ?? "";
    if ((at === 0 || title[at - 1] === "/") && !rest.includes("/")) return start + rest;
  }
  return "";
}

/**
 * The arguments that a name cut short by the kernel may come from: the program, or the script that
 * follows an interpreter and its option.
 */
export function namingArguments(cut: string, argv: readonly string[]): string[] {
  return argv.slice(0, 3).map((text, index) => index === 0 ? programInTitle(cut, text) : text);
}

/** The first file name among `paths` that starts with a name cut short by the kernel, else `cut`. */
export function completeName(cut: string, paths: Iterable<string>): string {
  const start = wholeCharacters(cut);
  for (const path of paths) {
    const file = path.slice(path.lastIndexOf("/") + 1);
    if (file.startsWith(start) && file !== start) return file;
    if (file === cut) break;
  }
  return cut;
}

/** Signal n is bit n - 1. */
export function signalSet(mask: bigint): Set<number> {
  const signals = new Set<number>();
  for (let signal = 1; mask > 0n; signal++, mask >>= 1n) {
    if (mask & 1n) signals.add(signal);
  }
  return signals;
}
