// Finds the optional package koffi at run time, also from inside a bundle. It is never imported
// by name, because bundlers would then try to take in its binary and fail.

import { Unsupported } from "../errors.ts";
import { arch, builtin, isBun, nodePermits, os } from "../runtime/host.ts";
import { runningFile } from "../runtime/running_file.ts";

interface Require {
  (name: string): unknown;
  resolve: { (name: string): string; paths(name: string): string[] | null };
}

interface Files {
  existsSync(path: string): boolean;
  readdirSync(path: string): string[];
}

const MAJOR_VERSION = 3;
const NOT_FOUND = "MODULE_NOT_FOUND";

function requireFrom(file: string): Require {
  return builtin<{ createRequire(from: string): Require }>("node:module").createRequire(file);
}

/** The file that `require(name)` would load from `file`, or null. */
function resolveFrom(file: string, name: string): string | null {
  const { resolve } = requireFrom(file);
  if (isBun) {
    // Where Bun finds no node_modules it downloads the package (its manual, "Auto-install").
    const { existsSync } = builtin<Files>("node:fs");
    if (!resolve.paths(name)?.some((folder) => existsSync(`${folder}/${name}`))) return null;
  }
  try {
    return resolve(name);
  } catch (error) {
    if (codeOf(error) === NOT_FOUND) return null;
    throw error;
  }
}

function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | null)?.code;
}

/** koffi is a thin wrapper of this package, which is all that a traced build ships. */
const BINARY_PACKAGE = `@koromix/koffi-${os}-${arch}`;

/** The files that may be our koffi, best first. Each is looked for only when it is needed. */
function* candidates(from: string): Iterable<string | null> {
  yield resolveFrom(from, "koffi");
  yield resolveFrom(from, BINARY_PACKAGE);
  // pnpm shows a bundle only its project's own dependencies, so koffi is reached through ours.
  const installed = resolveFrom(from, "hostpulse/package.json");
  if (installed !== null) yield resolveFrom(installed, "koffi");
  yield findInPnpmStore(from);
}

/** Next.js copies the binary package out of a pnpm project, but none of the links that lead to it. */
function findInPnpmStore(from: string): string | null {
  const { existsSync, readdirSync } = builtin<Files>("node:fs");
  const prefix = `${BINARY_PACKAGE.replace("/", "+")}@${MAJOR_VERSION}.`;
  for (const folder of requireFrom(from).resolve.paths(BINARY_PACKAGE) ?? []) {
    const store = `${folder}/.pnpm`;
    const entry = existsSync(store) && readdirSync(store).find((name) => name.startsWith(prefix));
    if (entry) return `${store}/${entry}/node_modules/${BINARY_PACKAGE}`;
  }
  return null;
}

const OTHER_RUNTIMES = "Bun, Deno and Node 26 need no koffi.";

const PERMISSIONS = "With --permission, Node needs --allow-addons and --allow-fs-read for " +
  "node_modules; Node 26 can take --allow-ffi instead.";

function notFound(from: string): string {
  const remedy = 'Run "npm install koffi" in a folder above it, and ship that node_modules too.';
  // A folder that Node may not read looks empty to `require`.
  const hint = nodePermits("fs.read") ? OTHER_RUNTIMES : PERMISSIONS;
  return `the package koffi was not found from ${from}, in version ${MAJOR_VERSION}. ` +
    `${remedy} ${hint}`;
}

function notLoaded(error: unknown): string {
  if (codeOf(error) === "ERR_ACCESS_DENIED" || codeOf(error) === "ERR_DLOPEN_DISABLED") {
    return "Node's flags forbid loading the package koffi, a native addon. " +
      `Leave out --no-addons. ${PERMISSIONS}`;
  }
  const [reason] = (error instanceof Error ? error.message : String(error)).split("\n");
  return `the package koffi has no binary that loads on ${os}-${arch} (${reason}). Install it on ` +
    `this platform with its optional dependency ${BINARY_PACKAGE}, if there is one. ` +
    OTHER_RUNTIMES;
}

/** Gives the koffi module, or throws an `Unsupported` that names the cause and the remedy. */
export function loadKoffi(): unknown {
  const from = runningFile();
  try {
    for (const path of candidates(from)) {
      if (path === null) continue;
      const koffi = requireFrom(from)(path) as { version?: string };
      // A bundle's project may have koffi 2 for its own use, whose pointers are not bigints.
      if (koffi.version?.startsWith(`${MAJOR_VERSION}.`)) return koffi;
    }
  } catch (cause) {
    throw new Unsupported("FFI", `here: ${notLoaded(cause)}`, { cause });
  }
  const cause = Object.assign(new Error("Cannot find module 'koffi'"), { code: NOT_FOUND });
  throw new Unsupported("FFI", `here: ${notFound(from)}`, { cause });
}
