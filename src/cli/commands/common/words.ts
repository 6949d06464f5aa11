// The numbers on a command line.

import { describe } from "../../../arguments.ts";
import { MAX_PID } from "../../../process/identity.ts";
import { pidExists } from "../../../process/mod.ts";
import { UsageError } from "../../usage.ts";

/** Digits only: Number() would also take "", "0x10" and "1e3". */
function wholeNumber(what: string, word: string | undefined, max: number): number {
  if (word === undefined) throw new UsageError(`a ${what} is needed`);
  const value = /^\d+$/.test(word) ? Number(word) : 0;
  if (value >= 1 && value <= max) return value;
  throw new UsageError(`bad ${what} ${describe(word)}: give a whole number from 1 to ${max}`);
}

export function parsePid(word: string | undefined): number {
  // Some kernels show themselves as process 0.
  return word === "0" && pidExists(0) ? 0 : wholeNumber("PID", word, MAX_PID);
}

export function parsePort(word: string | undefined): number {
  return wholeNumber("port", word, 65535);
}
