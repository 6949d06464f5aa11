// This kernel, with chosen files under /proc and /sys made absent, empty, denied or broken.

import { posix } from "node:path";
import process from "node:process";
import { lazyLibrary } from "../../../src/ffi/library.ts";
import { decodeCString, encodeCString } from "../../../src/ffi/text.ts";
import { linuxBackend } from "../../../src/platform/linux/backend.ts";
import { LINUX_ABI } from "../../../src/platform/linux/layouts.ts";
import { LINUX_LIBC } from "../../../src/platform/linux/symbols.ts";
import { useBackend } from "../../../src/platform/select.ts";

const arch = process.arch as "x64" | "arm64";
const { errnos, constants } = LINUX_ABI[arch];
const realLibc = lazyLibrary(LINUX_LIBC);

/** The errno with which each fault answers; "empty" succeeds. */
export const FAULTS = {
  absent: errnos.ENOENT,
  empty: 0,
  denied: errnos.EACCES,
  broken: errnos.EIO,
  exhausted: errnos.EMFILE,
};
export type Fault = keyof typeof FAULTS;

/**
 * Serves the API from a new backend, which asks `faultOf` about each full path under /proc and /sys
 * that it touches. `restore()` gives the paths that it has left open.
 */
export function useFaultyFiles(faultOf: (path: string) => Fault | undefined) {
  const real = realLibc();
  const opened = new Map<number, { path: string; isEmpty: boolean }>();
  let injected: number | undefined;

  function look(directory: number | bigint, name: Uint8Array | null) {
    const path = posix.resolve(opened.get(Number(directory))?.path ?? "/", decodeCString(name!));
    const fault = /^\/(proc|sys)(\/|$)/.test(path) ? faultOf(path) : undefined;
    injected = fault && FAULTS[fault] || undefined;
    return { path, fault };
  }

  const { openat, readlinkat, statx, getdents64, close } = real.symbols;
  const replaced: Partial<typeof real.symbols> = {
    openat(directory, name, flags) {
      const { path, fault } = look(directory, name);
      if (injected) return -1;
      const isFile = !(flags & (constants.O_DIRECTORY | constants.O_PATH));
      const isEmpty = fault === "empty";
      const fd = openat(directory, isEmpty && isFile ? encodeCString("/dev/null") : name, flags);
      if (fd >= 0) opened.set(fd, { path, isEmpty });
      return fd;
    },
    readlinkat(directory, name, ...rest) {
      const { fault } = look(directory, name);
      // Only a call that makes a descriptor can run out of them.
      if (fault === "exhausted") injected = errnos.ENOMEM;
      return injected ? -1 : fault === "empty" ? 0 : readlinkat(directory, name, ...rest);
    },
    statx(call, directory, name, ...rest) {
      look(directory, name);
      return injected ? -1 : statx(call, directory, name, ...rest);
    },
    getdents64: (call, fd, ...rest) =>
      opened.get(Number(fd))?.isEmpty ? 0 : getdents64(call, fd, ...rest),
    close(fd) {
      opened.delete(fd);
      return close(fd);
    },
  };
  // An injected errno lasts until the next call, as a real one does.
  const symbols = Object.fromEntries(
    Object.entries({ ...real.symbols, ...replaced }).map(([name, call]) => [
      name,
      call && ((...args: unknown[]) => {
        injected = undefined;
        return (call as (...args: unknown[]) => unknown)(...args);
      }),
    ]),
  ) as typeof real.symbols;
  const libc = { ...real, symbols, errno: () => injected ?? real.errno() };
  const undo = useBackend(linuxBackend({ arch, libc: () => libc }));
  return {
    restore() {
      undo();
      return Array.from(opened.values(), ({ path }) => path);
    },
  };
}
