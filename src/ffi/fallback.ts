// For the few calls that work without FFI. Each route is taken only if Deno has granted it, so
// that trying one never prompts; a route that is closed gives null.

import { once, oncePerKey } from "../memo.ts";
import { lazyLibrary } from "./library.ts";
import { builtin, deno, type DenoApi } from "../runtime/host.ts";
import type { Library, LibrarySpec, SymbolTable } from "./symbols.ts";

export type OptionalLibrary<T extends SymbolTable> = () => Library<T> | null;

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

const denoHost = deno as (DenoApi & DenoHost) | undefined;

/** Asks once: the question costs more than an uptime, and Deno keeps its answer up to date. */
function permission(query: { name: string; kind?: string; path?: string }): () => boolean {
  const status = once(() => deno?.permissions.querySync(query));
  return (): boolean => (status()?.state ?? "granted") === "granted";
}

// Unscoped only: under `--allow-ffi=folder`, Deno looks for a bare name in the working directory.
const mayUseFfi = permission({ name: "ffi" });
const mayAskUptime = permission({ name: "sys", kind: "osUptime" });
const mayRead = oncePerKey((path: string) => permission({ name: "read", path }));

function orNull<T>(attempt: () => T): T | null {
  try {
    return attempt();
  } catch {
    return null;
  }
}

/** Like `lazyLibrary`, but null where it cannot be opened, or where there is no `spec`. */
export function optionalLibrary<T extends SymbolTable>(spec?: LibrarySpec<T>): OptionalLibrary<T> {
  let library: Library<T> | null | undefined;
  return (): Library<T> | null => {
    if (library === undefined && spec && mayUseFfi()) library = orNull(lazyLibrary(spec));
    return library ?? null;
  };
}

/** Files as the runtime reads them. Deno keeps /proc and /dev for `--allow-all`. */
export const runtimeFiles: Files = {
  text(path: string): string | null {
    if (!mayRead(path)()) return null;
    return orNull(() =>
      denoHost?.readTextFileSync(path) ?? builtin<NodeFiles>("node:fs").readFileSync(path, "utf8")
    );
  },
  times(path: string): FileTimes | null {
    if (!mayRead(path)()) return null;
    return orNull(() => (denoHost ?? builtin<NodeFiles>("node:fs")).statSync(path));
  },
};

/** The runtime's own figure, in seconds. */
export function runtimeUptime(): number | null {
  if (!mayAskUptime()) return null;
  return denoHost ? denoHost.osUptime() : builtin<{ uptime(): number }>("node:os").uptime();
}

/** Whether Deno has granted neither of the two flags that give an uptime. */
export function lacksUptimePermission(): boolean {
  return !mayUseFfi() && !mayAskUptime();
}
