// Naming the keys in what a terminal sends.

/** One key: an escape sequence or a character. */
// deno-lint-ignore no-control-regex
const KEY = /\x1b[[O][\d;]*.|./gsu;

/** By what follows "ESC [" or "ESC O". Terminals differ in which, and in their Home and End. */
const SEQUENCES: Readonly<Record<string, string>> = {
  A: "Up",
  B: "Down",
  C: "Right",
  D: "Left",
  H: "Home",
  F: "End",
  "1~": "Home",
  "4~": "End",
  "5~": "PageUp",
  "6~": "PageDown",
  "15~": "F5",
  "20~": "F9",
};

const CONTROLS: Readonly<Record<string, string>> = {
  "\x03": "Ctrl-C",
  "\b": "Backspace",
  "\x7f": "Backspace",
  "\n": "Enter",
  "\r": "Enter",
  "\x1b": "Escape",
};

/** Each is a character, or a name such as "PageUp". Keys that mean nothing here are left out. */
export function keysIn(text: string): string[] {
  return (text.match(KEY) ?? []).flatMap((key) => {
    if (!/^\p{Cc}/u.test(key)) return key;
    return (key.length > 1 ? SEQUENCES[key.slice(2)] : CONTROLS[key]) ?? [];
  });
}

export function isCharacter(key: string): boolean {
  return [...key].length === 1;
}
