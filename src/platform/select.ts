// The one place that picks a backend.

import { Unsupported } from "../errors.ts";
import { arch, os } from "../runtime/host.ts";
import type { Backend } from "./interface/backend.ts";
import type { HostCalls } from "./interface/host.ts";
import { bsdBackend } from "./bsd/backend.ts";
import { darwinBackend } from "./darwin/backend.ts";
import { illumosBackend } from "./illumos/backend.ts";
import { linuxBackend } from "./linux/backend.ts";
import type { ProcessBackend } from "./interface/process.ts";
import { windowsBackend } from "./windows/backend.ts";

/** The backend for a system and an architecture, as Node names them. */
export function backendFor(os: string, arch: string): Backend {
  // Any other architecture would misread the layouts.
  if (arch === "x64" || arch === "arm64") {
    switch (os) {
      case "linux":
        return linuxBackend({ arch });
      case "darwin":
        return darwinBackend({ arch });
      case "win32":
        return windowsBackend({ arch });
      case "freebsd":
      case "openbsd":
      case "netbsd":
        return bsdBackend({ os, arch });
    }
  }
  if (arch === "x64" && os === "dragonfly") return bsdBackend({ os, arch });
  if (arch === "x64" && os === "sunos") return illumosBackend({});
  return { name: `${os} (${arch})`, limitIds: {}, calls: {} };
}

let current: Backend | undefined;

export function backend(): Backend {
  return current ??= backendFor(os, arch);
}

/** Serves the public API from another backend, for tests. Returns the function that undoes it. */
export function useBackend(replacement: Backend): () => void {
  const previous = current;
  current = replacement;
  return () => void (current = previous);
}

export function unsupported(feature: string): never {
  throw new Unsupported(feature, `on ${backend().name}`);
}

/** The backend's function of that name; `feature` is what the user called, if that differs. */
export function hostCall<K extends keyof HostCalls>(name: K, feature: string = name): HostCalls[K] {
  return backend().calls[name] as HostCalls[K] | undefined ?? unsupported(feature);
}

export function processBackend(feature = "Process"): ProcessBackend {
  return backend().process ?? unsupported(feature);
}
