// Compiling C against another system's real headers.

import { spawnSync } from "node:child_process";
import type { Arch } from "../../../src/platform/interface/abi.ts";
import { toolPath } from "../../../scripts/tools.mjs";

export const CLANG = "clang-14";

export interface Target {
  /** There are no headers for DragonFly and illumos: their stand-ins bring their own. */
  os: "linux" | "darwin" | "win32" | "freebsd" | "openbsd" | "netbsd" | "dragonfly" | "sunos";
  arch: Arch;
  /** On Linux; glibc by default. */
  libc?: "glibc" | "musl";
  /** The value of __FreeBSD_version, __NetBSD_Version__, OpenBSD or __GLIBC_MINOR__. */
  release?: number;
}

export function describeTarget({ os, arch, libc, release }: Target) {
  return [os, libc, release, arch].filter(Boolean).join(" ");
}

export function cpuOf({ arch }: Target) {
  return arch === "x64" ? "x86_64" : "aarch64";
}

/** A path among the headers and export lists. */
export function libcPath(path: string) {
  return toolPath("zig", `libc/${path}`);
}

function toolchain(target: Target): [triple: string, folders: string[], defines: string[]] {
  const { os, arch, libc, release } = target;
  const cpu = cpuOf(target);
  const family = arch === "x64" ? "x86" : cpu;
  const bsd = [`${cpu}-${os}-none`, `generic-${os}`];
  const kernel = [`${family}-linux-any`, "any-linux-any"];
  switch (os) {
    case "linux":
      return libc === "musl"
        ? [`${cpu}-linux-musl`, [`${cpu}-linux-musl`, "generic-musl", ...kernel], ["_GNU_SOURCE"]]
        : [
          `${cpu}-linux-gnu`,
          [`${family}-linux-gnu`, "generic-glibc", ...kernel],
          ["_GNU_SOURCE", `__GLIBC_MINOR__=${release ?? 36}`],
        ];
    case "darwin":
      return [`${arch === "x64" ? cpu : arch}-apple-macos13`, ["any-darwin-any"], []];
    case "win32":
      return [`${cpu}-w64-mingw32`, ["any-windows-any"], ["_WIN32_WINNT=0x0A00"]];
    case "freebsd": {
      const version = release ?? 1400000;
      return [`${cpu}-freebsd${Math.floor(version / 1e5)}`, bsd, [`__FreeBSD_version=${version}`]];
    }
    case "netbsd":
      return [`${cpu}-netbsd`, bsd, [`__NetBSD_Version__=${release ?? 1001000000}`]];
    case "openbsd":
      return [`${cpu}-openbsd`, bsd, [`___OpenBSD=${release ?? 202510}`]];
    case "dragonfly":
      return [`${cpu}-dragonfly`, [], []];
    case "sunos":
      return [`${cpu}-pc-solaris2.11`, [], []];
  }
}

/** The flags with which clang sees the target's headers, and none of this machine's. */
export function targetFlags(target: Target, defines: readonly string[] = []) {
  const [triple, folders, own] = toolchain(target);
  return [
    ...["-target", triple, "-nostdlibinc"],
    ...folders.flatMap((folder) => ["-isystem", libcPath(`include/${folder}`)]),
    ...[...own, ...defines].map((define) => `-D${define}`),
  ];
}

export function tryClang(args: string[], input?: string) {
  const result = spawnSync(CLANG, args, { input, encoding: "utf8", maxBuffer: 1 << 28 });
  if (result.error) throw result.error;
  return result;
}

/** The output of a run that must succeed. */
export function clang(args: string[], input?: string) {
  const { status, stdout, stderr } = tryClang(args, input);
  if (status !== 0) throw new Error(`${CLANG} failed:\n${stderr}`);
  return stdout;
}

/** The name that dlsym takes for a name in clang's IR, where \01 marks an asm label. */
export function exportedName({ os }: Target, irName: string) {
  return irName.replaceAll('"', "").replace(os === "darwin" ? /^\\01_/ : /^\\01/, "");
}

/** A global name in clang's IR, after its @. */
export const IR_NAME = String.raw`(?:"[^"]+"|[\w.$]+)`;
