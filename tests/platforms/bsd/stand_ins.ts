// The three BSDs' backends, each over a C library that is built from that system's real headers.

import type { SpawnOptions } from "node:child_process";
import { Process } from "../../../mod.ts";
import { freebsdBackend } from "../../../src/platform/bsd/freebsd/backend.ts";
import { netbsdBackend } from "../../../src/platform/bsd/netbsd/backend.ts";
import { openbsdBackend } from "../../../src/platform/bsd/openbsd/backend.ts";
import { FREEBSD_LIBC, NETBSD_LIBC, OPENBSD_LIBC } from "../../../src/platform/bsd/symbols.ts";
import { useBackend } from "../../../src/platform/select.ts";
import type { Arch } from "../../../src/platform/interface/abi.ts";
import { blockUntil } from "../../contract/children.ts";
import { type Child, withChild } from "../../support/children.ts";
import { test } from "../../support/test.ts";
import { type StandIn, standIn } from "../stand_in/build.ts";
import { CLANG } from "../support/targets.ts";

const BACKENDS = {
  freebsd: (kit: StandIn) => freebsdBackend(kit.library(FREEBSD_LIBC)),
  openbsd: (kit: StandIn) => openbsdBackend(kit.library(OPENBSD_LIBC)),
  netbsd: (kit: StandIn) => netbsdBackend(kit.library(NETBSD_LIBC)),
};

export type System = keyof typeof BACKENDS;
export const SYSTEMS = Object.keys(BACKENDS) as System[];

/** In the order of `enum quirk` in c/kernel.h, which explains them. */
// deno-fmt-ignore
const QUIRKS = [
  "reused", "reusedMidway", "inExec", "busy", "exiting", "unmapped", "manyGroups",
  "steppedMidway", "forkedAfterStep", "cutArguments", "newVersion", "offlineCpu",
  "manyMounts", "latin1Mount", "noLoginFile", "noSocket", "moreFiles",
] as const;

export function quirk(name: typeof QUIRKS[number], pid = 0, count = 0) {
  return { custom: [QUIRKS.indexOf(name) + 1, pid, count] };
}

export function bsdStandIn(os: System, arch: Arch = "x64") {
  const sources = [os, "kernel", "machine"].map((name) => new URL(`c/${name}.c`, import.meta.url));
  const kit = standIn({ target: { os, arch }, sources });
  return { os, kit, backend: BACKENDS[os](kit) };
}

const STAND_INS = SYSTEMS.map((os) => bsdStandIn(os));

/** Registers the test for each system, with that system's backend behind the public API. */
export function testOn(
  systems: System[],
  name: string,
  body: (standIn: ReturnType<typeof bsdStandIn>) => unknown,
  needs: string[] = [],
) {
  for (const standIn of STAND_INS.filter(({ os }) => systems.includes(os))) {
    test(`${standIn.backend.name}: ${name}`, ["linux", CLANG, ...needs], async () => {
      const restore = useBackend(standIn.backend);
      try {
        await body(standIn);
      } finally {
        restore();
      }
    });
  }
}

/** A shell that exits with the code that it is sent. */
export const SHELL = ["/bin/sh", "-c", 'echo; read code && exit "$code"'];

export function withShell(
  use: (process: Process, child: Child) => unknown,
  { command = SHELL, ...options }: SpawnOptions & { command?: string[] } = {},
) {
  return withChild(command, (child) => use(new Process(child.pid), child), options);
}

/** It stays one until the event loop runs again. */
export function makeZombie(process: Process) {
  process.kill();
  blockUntil("it is a zombie", () => process.status() === "zombie");
}
