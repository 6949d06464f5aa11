import { writeOut } from "../../runtime/console.ts";
import { UNPRINTABLE } from "./escape.ts";

function plain(_key: string, value: unknown): unknown {
  if (value === Infinity) return "unlimited";
  return value instanceof Set ? [...value].sort((a, b) => a - b) : value;
}

function spell(character: string): string {
  // JSON.stringify has escaped the newlines inside strings, so this one is only layout.
  if (character === "\n") return character;
  const units = character.split("").map((unit) => unit.charCodeAt(0));
  return units.map((unit) => `\\u${unit.toString(16).padStart(4, "0")}`).join("");
}

/** JSON that is safe on a terminal: JSON.stringify alone lets DEL, C1 and bidi controls through. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, plain, 2).replace(UNPRINTABLE, spell);
}

export function printJson(value: unknown): void {
  writeOut(`${toJson(value)}\n`);
}
