import { type LazyLibrary, lazyLibrary } from "../../ffi/library.ts";
import { once } from "../../memo.ts";
import { pageSize } from "../posix/resource.ts";
import type { Arch } from "../interface/abi.ts";
import { KernelFiles } from "./files.ts";
import { LINUX_ABI, type LinuxAbi } from "./layouts.ts";
import { LINUX_LIBC, type LinuxSymbols } from "./symbols.ts";

export interface LinuxOptions {
  arch: Arch;
  libc?: LazyLibrary<LinuxSymbols>;
  procRoot?: string;
  sysRoot?: string;
  /** The wall clock, in milliseconds since 1970. */
  now?: () => number;
}

/** What every part of the Linux backend is given. */
export interface Linux extends Readonly<Required<LinuxOptions>> {
  readonly abi: LinuxAbi;
  readonly files: KernelFiles;
  pageSize(): number;
  ticksPerSecond(): number;
}

export function linuxContext(options: LinuxOptions): Linux {
  const { arch, procRoot = "/proc", sysRoot = "/sys", now = () => Date.now() } = options;
  const abi = LINUX_ABI[arch];
  const libc = options.libc ?? lazyLibrary(LINUX_LIBC);
  return {
    arch,
    abi,
    libc,
    procRoot,
    sysRoot,
    now,
    files: new KernelFiles(abi, libc),
    pageSize: once(() => pageSize({ abi, libc })),
    ticksPerSecond: once(() => Number(libc().symbols.sysconf(abi.constants._SC_CLK_TCK))),
  };
}
