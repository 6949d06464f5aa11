// Which runtime and host this is. Nothing here needs a permission.
// On Deno, touching `process` or a node: module loads the Node compatibility layer, which takes
// longer than the whole command. So Deno's own API is preferred, and built-ins load on demand.

export interface PermissionQuery {
  name: string;
  kind?: string;
  path?: string;
}

/** Declared here so that the npm build needs no Deno types. Other files add what they use. */
export interface DenoApi {
  build: { os: string; arch: string };
  pid: number;
  permissions: Record<"querySync" | "requestSync", (query: PermissionQuery) => { state: string }>;
}

interface NodeProcess {
  platform: string;
  arch: string;
  pid: number;
  versions: { bun?: string };
  permission?: { has(scope: string): boolean };
  getBuiltinModule(name: string): unknown;
}

const globals = globalThis as unknown as { Deno?: DenoApi; process: NodeProcess };

/** Undefined on Node and Bun. */
export const deno: DenoApi | undefined = globals.Deno;

export const isBun: boolean = !deno && globals.process.versions.bun !== undefined;

const NODE_NAMES: Record<string, string> = {
  windows: "win32",
  illumos: "sunos",
  solaris: "sunos",
  x86_64: "x64",
  aarch64: "arm64",
};

/** Node on DragonFly says "freebsd" (GetFlavor in gyp's common.py), so uname(3) has to decide. */
function nodePlatform(): string {
  const { platform } = globals.process;
  if (platform !== "freebsd") return platform;
  return builtin<{ type(): string }>("node:os").type() === "DragonFly" ? "dragonfly" : platform;
}

/** The operating system, as Node's `process.platform` names it, or "dragonfly". */
export const os: string = deno ? NODE_NAMES[deno.build.os] ?? deno.build.os : nodePlatform();

/** The architecture, as Node's `process.arch` names it. */
export const arch: string = deno
  ? NODE_NAMES[deno.build.arch] ?? deno.build.arch
  : globals.process.arch;

/** False where Node runs with `--permission` and without the flag that allows `scope`. */
export function nodePermits(scope: "ffi" | "fs.read"): boolean {
  return globals.process.permission?.has(scope) ?? true;
}

export function ownPid(): number {
  return (deno ?? globals.process).pid;
}

/**
 * Loads a built-in module synchronously, or gives undefined where the runtime has none of that name.
 * The caller declares the part of its type that it uses.
 */
export function builtin<T>(name: `${"node" | "bun"}:${string}`): T {
  return globals.process.getBuiltinModule(name) as T;
}

/** Blocks for a fifth of a millisecond, so that a process that we wait on can have the CPU. */
export function yieldBriefly(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 0.2);
}
