// What the runtime can tell without FFI: files, and its own uptime. Each is tried only if Deno has
// already granted the permission, so that it never prompts. Otherwise the answer is null.

import { oncePerKey } from "../memo.ts";
import { builtin, deno } from "./host.ts";
import { mayUseFfi, permission } from "./permissions.ts";

export interface FileTimes {
  ctime: Date | null;
  mtime: Date | null;
}

export interface Files {
  text(path: string): string | null;
  times(path: string): FileTimes | null;
}

interface DenoHost {
  osUptime(): number;
  readTextFileSync(path: string): string;
  statSync(path: string): FileTimes;
}

interface NodeFiles {
  readFileSync(path: string, encoding: "utf8"): string;
  statSync(path: string): FileTimes;
}

const denoHost = deno as DenoHost | undefined;

const mayAskUptime = permission({ name: "sys", kind: "osUptime" });
const mayRead = oncePerKey((path: string) => permission({ name: "read", path }));

function readOrNull<T>(path: string, read: () => T): T | null {
  if (!mayRead(path)()) return null;
  try {
    return read();
  } catch {
    return null;
  }
}

const nodeFiles = (): NodeFiles => builtin("node:fs");

/** Files as the runtime reads them. Deno reads /proc and /dev only with `--allow-all`. */
export const runtimeFiles: Files = {
  text: (path) =>
    readOrNull(
      path,
      () => denoHost?.readTextFileSync(path) ?? nodeFiles().readFileSync(path, "utf8"),
    ),
  times: (path) => readOrNull(path, () => (denoHost ?? nodeFiles()).statSync(path)),
};

/** The runtime's own uptime figure, in seconds. */
export function runtimeUptime(): number | null {
  if (!mayAskUptime()) return null;
  return denoHost ? denoHost.osUptime() : builtin<{ uptime(): number }>("node:os").uptime();
}

/** Whether Deno has granted neither of the two flags that give an uptime. */
export function lacksUptimePermission(): boolean {
  return !mayUseFfi() && !mayAskUptime();
}
