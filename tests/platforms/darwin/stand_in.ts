// The macOS backend, bound to a libSystem that is built from the real headers.

import { pids } from "../../../mod.ts";
import { darwinBackend } from "../../../src/platform/darwin/backend.ts";
import { CORE_FOUNDATION, IOKIT } from "../../../src/platform/darwin/iokit/symbols.ts";
import { LIBSYSTEM } from "../../../src/platform/darwin/symbols.ts";
import { useBackend } from "../../../src/platform/select.ts";
import type { Arch } from "../../../src/platform/interface/abi.ts";
import { test } from "../../support/test.ts";
import { type Faults, standIn } from "../stand_in/build.ts";
import { CLANG } from "../support/targets.ts";

export const ARCHES: Arch[] = ["x64", "arm64"];

/** In the order of their bits in xnu.h. */
const QUIRKS = [
  "rosetta",
  "rosettaConverts",
  "sandboxed",
  "oldVmRecord",
  "cachedVmRecord",
  "manyMounts",
  "noVolumeSpace",
  "apfsVolumes",
  "ownSocketsOnly",
  "noDevices",
  "wrappedCounters",
  "restricted",
  "exiting",
  "traced",
  "noDescriptors",
  "closesFiles",
  "endsThreads",
  "onEjectedDisk",
  "onLostServer",
  "longExitCode",
  "longerTaskRecord",
  "rootsChildren",
  "compressed",
] as const;

/** Some quirks are the machine's, and some those of the process `pid`. */
export function quirk(name: typeof QUIRKS[number], pid = 0): Faults {
  return { custom: [1 << QUIRKS.indexOf(name), pid] };
}

/** Whoever has the PID started this much later: to one who knew it before, a newcomer. */
export function startedLater(pid: number, seconds = 1): Faults {
  return { custom: [0, pid, seconds] };
}

/** In the order of SUPPLIES in xnu_frameworks.c. */
const POWER_SUPPLIES = [
  "discharging",
  "estimating",
  "charging",
  "removed",
  "garbled",
  "upsOnly",
  "none",
] as const;

export function powerSupply(name: typeof POWER_SUPPLIES[number]): Faults {
  return { custom: [0, 0, 0, POWER_SUPPLIES.indexOf(name)] };
}

const PARTS = [
  "identity",
  "process",
  "activity",
  "descriptors",
  "machine",
  "network",
  "frameworks",
];

function build(arch: Arch) {
  const kit = standIn({
    target: { os: "darwin", arch },
    sources: PARTS.map((part) => new URL(`xnu_${part}.c`, import.meta.url)),
  });
  const libraries = {
    libc: kit.library(LIBSYSTEM[arch]),
    iokit: kit.library(IOKIT),
    coreFoundation: kit.library(CORE_FOUNDATION),
  };
  return { arch, kit, backend: () => darwinBackend({ arch, ...libraries }) };
}

export const MACS = { x64: build("x64"), arm64: build("arm64") };
export type Mac = typeof MACS[Arch];

/** Reads one of the stand-in's own counts, such as "process_walks". */
export function countOf({ kit }: Mac, name: string) {
  const symbols = { read: { name, parameters: [], result: "i32" } } as const;
  return kit.library({ names: [], symbols })().symbols.read();
}

/**
 * Has the backend grow its buffer for the table now. On a crowded machine it would otherwise do so
 * in the call whose walks a test counts.
 */
export function growTableBuffer(): void {
  pids();
}

/** Runs `body` with a fresh backend behind the public API, once for each architecture. */
export function macTest(name: string, body: (mac: Mac) => unknown, arches = ARCHES) {
  for (const arch of arches) {
    test(`macOS ${arch}: ${name}`, ["linux", CLANG], async () => {
      const restore = useBackend(MACS[arch].backend());
      try {
        await body(MACS[arch]);
      } finally {
        restore();
      }
    });
  }
}
