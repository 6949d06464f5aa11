// Which runtime and host this is. Nothing here needs a permission.
// On Deno, touching `process` or a node: module loads the Node layer, which takes longer than the
// whole CLI; so Deno's own API comes first and built-in modules load on demand.

import type { SymbolTable } from "../ffi/symbols.ts";

/** The part of Deno's API that we use, declared here so that the npm build needs no Deno types. */
export interface DenoApi {
  build: { os: string; arch: string };
  pid: number;
  permissions: Record<
    "querySync" | "requestSync",
    (query: { name: string; kind?: string }) => { state: string }
  >;
  errors: { NotCapable: new (message: string) => Error };
  dlopen(name: string, symbols: SymbolTable): { symbols: Record<string, unknown> };
  UnsafePointer: {
    create(address: bigint): unknown;
    of(bytes: Uint8Array): unknown;
    value(pointer: unknown): bigint;
  };
  UnsafePointerView: { getArrayBuffer(pointer: unknown, length: number): ArrayBuffer };
}

interface NodeProcess {
  platform: string;
  arch: string;
  pid: number;
  getBuiltinModule(name: string): unknown;
}

const globals = globalThis as unknown as { Deno?: DenoApi; process: NodeProcess };

/** Undefined on Node and Bun. */
export const deno: DenoApi | undefined = globals.Deno;

const NODE_NAMES: Record<string, string> = {
  windows: "win32",
  illumos: "sunos",
  solaris: "sunos",
  x86_64: "x64",
  aarch64: "arm64",
};

/** The operating system, as Node's `process.platform` names it. */
export const os: string = deno
  ? NODE_NAMES[deno.build.os] ?? deno.build.os
  : globals.process.platform;

/** The architecture, as Node's `process.arch` names it. */
export const arch: string = deno
  ? NODE_NAMES[deno.build.arch] ?? deno.build.arch
  : globals.process.arch;

export function ownPid(): number {
  return (deno ?? globals.process).pid;
}

/** Loads a node: module synchronously; the caller names the part of its type that it uses. */
export function builtin<T>(name: `node:${string}`): T {
  return globals.process.getBuiltinModule(name) as T;
}

/** Blocks for a fifth of a millisecond, so that a process that we wait on can have the CPU. */
export function yieldBriefly(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 0.2);
}
