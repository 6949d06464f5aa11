// Which file holds this code on Node and Bun: one of ours, or the bundle that took us in.
// `import.meta.url` cannot tell. esbuild leaves it undefined in CommonJS, and webpack replaces it
// with the path on the machine that built the bundle.

import { builtin } from "./host.ts";

declare const __filename: string | undefined;

interface CallSite {
  getFileName(): string | null | undefined;
}

interface StackSettings {
  prepareStackTrace?: (error: Error, sites: CallSite[]) => unknown;
  stackTraceLimit?: number;
}

/** The files on the call stack, innermost first (https://v8.dev/docs/stack-trace-api). */
function callingFiles(): unknown[] {
  const settings = Error as unknown as StackSettings;
  // Node's --frozen-intrinsics.
  if (Object.isFrozen(settings)) return [];
  const { prepareStackTrace, stackTraceLimit } = settings;
  try {
    settings.stackTraceLimit = 50;
    settings.prepareStackTrace = (_, sites) => sites.map((site) => site.getFileName());
    const files: unknown = new Error().stack;
    return Array.isArray(files) ? files : [];
  } finally {
    Object.assign(settings, { prepareStackTrace, stackTraceLimit });
  }
}

/** An absolute path or a file: URL. In a single executable it is the executable's path. */
export function runningFile(): string {
  const { isAbsolute } = builtin<{ isAbsolute(path: string): boolean }>("node:path");
  const isFile = (name: unknown): name is string =>
    typeof name === "string" && (name.startsWith("file:") || isAbsolute(name));
  // A bundle in development mode runs each module through eval, whose frames name no file.
  const candidates = [...callingFiles(), typeof __filename === "string" && __filename];
  return candidates.find(isFile) ?? builtin<{ execPath: string }>("node:process").execPath;
}
