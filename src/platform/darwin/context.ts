import { type LazyLibrary, lazyLibrary } from "../../ffi/library.ts";
import { Sysctl } from "../bsd/sysctl.ts";
import type { Arch } from "../interface/abi.ts";
import { DARWIN_ABI } from "./layouts.ts";
import { type Mach, machCalls } from "./mach.ts";
import { type DarwinSymbols, LIBSYSTEM } from "./symbols.ts";

export interface DarwinOptions {
  arch: Arch;
  /** A test gives its stand-in here, which then serves the clocks too. */
  libc?: LazyLibrary<DarwinSymbols>;
}

/** What every part of the macOS backend is given. */
export interface Darwin {
  readonly arch: Arch;
  readonly abi: typeof DARWIN_ABI;
  readonly libc: LazyLibrary<DarwinSymbols>;
  readonly sysctl: Sysctl;
  readonly mach: Mach;
}

export function darwinContext(
  { arch, libc = lazyLibrary(LIBSYSTEM[arch]) }: DarwinOptions,
): Darwin {
  const sysctl = new Sysctl({ abi: DARWIN_ABI, libc });
  return { arch, abi: DARWIN_ABI, libc, sysctl, mach: machCalls(libc) };
}
