// What a test may need of the machine that it runs on.

import { spawnSync } from "node:child_process";
import { release } from "node:os";
import process from "node:process";

function succeeds(...[file, ...args]: string[]) {
  return spawnSync(file, args, { stdio: "ignore" }).status === 0;
}

const PLATFORMS: Record<string, boolean> = {
  linux: process.platform === "linux",
  posix: process.platform !== "win32",
};

const PROBES: Record<string, () => boolean> = {
  root: () => process.getuid?.() === 0,
  namespaces: () => succeeds("unshare", "--pid", "--fork", "--mount-proc", "--time", "true"),
  fuse: () => succeeds("test", "-w", "/dev/fuse"),
  kthreads: () => succeeds("grep", "-qx", "kthreadd", "/proc/2/comm"),
  // From then on, a pidfd keeps the exit code after the parent has reaped.
  "linux-6.15": () => release().localeCompare("6.15", "en", { numeric: true }) >= 0,
  psutil: () => succeeds("/usr/bin/python3", "-c", "import psutil"),
};

const found = new Map<string, boolean>();

function has(need: string) {
  const probe = PROBES[need] ?? (() => succeeds("sh", "-c", 'command -v "$0"', need));
  if (!found.has(need)) found.set(need, probe());
  return found.get(need);
}

/**
 * Names what is missing, or gives "". Another system's ps or cc is a different program, so a test
 * that needs one is for Linux.
 */
export function lacks(needs: string[]) {
  if (needs.length === 0) return "";
  const platform = needs.includes("posix") && !needs.includes("linux") ? "posix" : "linux";
  if (!PLATFORMS[platform]) return platform;
  return needs.filter((need) => !(need in PLATFORMS) && !has(need)).join(", ");
}
