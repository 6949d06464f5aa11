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

/** With the system's own library. No table differs between the architectures. */
export function bsdBackend({ os }: { os: keyof typeof BACKENDS; arch: Arch }): Backend {
  return BACKENDS[os]();
}
