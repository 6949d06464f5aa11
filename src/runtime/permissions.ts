// Deno's permissions. On Node and Bun each counts as granted.

import { once } from "../memo.ts";
import { deno, type PermissionQuery } from "./host.ts";

/**
 * Makes a test for one permission, which never prompts. Deno is asked only once, because the query
 * costs more than reading the uptime and Deno keeps the returned status up to date.
 */
export function permission(query: PermissionQuery): () => boolean {
  const status = once(() => deno?.permissions.querySync(query));
  return (): boolean => (status()?.state ?? "granted") === "granted";
}

/**
 * Whether FFI is allowed for every path. `--allow-ffi=folder` does not count: with it, Deno looks
 * for a library's system name in the working directory.
 */
export const mayUseFfi: () => boolean = permission({ name: "ffi" });
