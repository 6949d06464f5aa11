// Asking the person at the terminal. Nothing here needs a permission.

import { writeError } from "./console.ts";
import { builtin, deno, yieldBriefly } from "./host.ts";

type DenoInput = { stdin: { readSync(bytes: Uint8Array): number | null } };
type NodeFiles = { readSync(fd: number, bytes: Uint8Array): number };

/** A terminal hands over one whole line at a time. */
function readLine(): string {
  const bytes = new Uint8Array(1024);
  while (true) {
    try {
      const size = deno
        ? (deno as unknown as DenoInput).stdin.readSync(bytes)
        : builtin<NodeFiles>("node:fs").readSync(0, bytes);
      return new TextDecoder().decode(bytes.subarray(0, size ?? 0));
    } catch (error) {
      const { name, code } = error as { name: string; code?: string };
      // Whoever shares this terminal may have made it non-blocking.
      if (name !== "WouldBlock" && code !== "EAGAIN") throw error;
      yieldBriefly();
    }
  }
}

/** Asks on standard error. Anything but "y" or "yes" is a no, and so is the end of the input. */
export function confirm(question: string): boolean {
  writeError(`${question} [y/N] `);
  return /^y(es)?$/i.test(readLine().trim());
}
