import { execFileSync } from "node:child_process";
import { release } from "node:os";
import process from "node:process";

// The tests that import this set the clock, take a CPU offline and format disks.
if (!process.env.IN_GUEST || !release().startsWith("6.1.")) {
  throw new Error("These tests run only in the throw-away guest of guest_test.ts");
}

export const MIB = 2 ** 20;

export function shell(script: string) {
  return execFileSync("sh", ["-ec", script], { encoding: "utf8" }).trim();
}
