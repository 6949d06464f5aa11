import type { Backend } from "../interface/backend.ts";
import type { Arch } from "../interface/abi.ts";
import { dragonflyBackend } from "./dragonfly.ts";
import { freebsdBackend } from "./freebsd/backend.ts";
import { netbsdBackend } from "./netbsd/backend.ts";
import { openbsdBackend } from "./openbsd/backend.ts";

const BACKENDS = {
  freebsd: freebsdBackend,
  openbsd: openbsdBackend,
  netbsd: netbsdBackend,
  dragonfly: dragonflyBackend,
};

/** The backend over the system's own C library. Its layouts are the same on x64 and arm64. */
export function bsdBackend({ os }: { os: keyof typeof BACKENDS; arch: Arch }): Backend {
  return BACKENDS[os]();
}
