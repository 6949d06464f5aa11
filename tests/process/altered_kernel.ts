import { arch } from "node:process";
import { lazyLibrary } from "../../src/ffi/library.ts";
import { decodeCString } from "../../src/ffi/text.ts";
import { linuxBackend } from "../../src/platform/linux/backend.ts";
import { LINUX_LIBC } from "../../src/platform/linux/symbols.ts";
import { useBackend } from "../../src/platform/select.ts";
import type { Arch } from "../../src/platform/interface/abi.ts";

const libc = lazyLibrary(LINUX_LIBC);
type Symbols = ReturnType<typeof libc>["symbols"];

/** Serves the API from this kernel, with some of libc's functions replaced. Returns the undo. */
export function useAlteredLibc(alter: (real: Symbols) => Partial<Symbols>) {
  const altered = { ...libc(), symbols: { ...libc().symbols, ...alter(libc().symbols) } };
  return useBackend(linuxBackend({ arch: arch as Arch, libc: () => altered }));
}

/** A kernel with no pidfds and no `children` files: the real one's own ENOSYS and ENOENT. */
export function useOldKernel() {
  const NO_SUCH_CALL = 9999;
  return useAlteredLibc((real) => ({
    pidfd_open: () => real.pidfd_open(NO_SUCH_CALL, 0, 0),
    pidfd_send_signal: () => real.pidfd_open(NO_SUCH_CALL, 0, 0),
    openat: (directory, path, flags) =>
      real.openat(
        directory,
        /children$/.test(decodeCString(path!)) ? new Uint8Array(1) : path,
        flags,
      ),
  }));
}

/** Each level of support for pidfds. Calling one switches to it, and gives the undo. */
export const KERNELS = {
  "this kernel": () => () => {},
  "no PIDFD_GET_INFO": () => useAlteredLibc(() => ({ ioctl: () => -1 })),
  "no pidfds": useOldKernel,
};

/** The paths that the library opens while `use` runs. */
export function openedDuring(use: () => unknown) {
  const opened: string[] = [];
  const directories = new Map<number, string>();
  const restore = useAlteredLibc((real) => ({
    openat(directory, path, flags) {
      const base = directories.has(directory) ? `${directories.get(directory)}/` : "";
      const fd = real.openat(directory, path, flags);
      opened.push(base + decodeCString(path!));
      if (fd >= 0) directories.set(fd, opened.at(-1)!);
      return fd;
    },
    getpwuid_r(uid, ...rest) {
      opened.push(`user ${uid}`);
      return real.getpwuid_r(uid, ...rest);
    },
  }));
  try {
    use();
  } finally {
    restore();
  }
  return opened;
}
