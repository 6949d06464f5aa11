// What kind of file lies behind a path, asked only in ways that its file system answers at once.

import { Struct } from "../../../ffi/struct.ts";
import { encodeCString } from "../../../ffi/text.ts";
import type { LinuxSubject } from "./subject.ts";
import type { Reach } from "./mounts.ts";

export interface FileStatus {
  isRegular: boolean;
  /** How many names it has. */
  links: number;
  /** Equal for two paths to one file. */
  identity: string;
}

/** For a path relative to /proc/PID. Null if it may not be asked, or with the cause in `errno`. */
export function fileStatus(subject: LinuxSubject, path: string, reach: Reach): FileStatus | null {
  const { linux: { abi, files, libc }, directory } = subject;
  const { S_IFMT, S_IFREG, SYS_newfstatat } = abi.constants;

  function statusOf(record: Struct<"mode" | "links" | "inode">, device: string): FileStatus {
    return {
      isRegular: (record.number("mode") & S_IFMT) === S_IFREG,
      links: record.number("links"),
      identity: `${device} ${record.bigint("inode")}`,
    };
  }

  if (reach === "none") return null;
  const info = files.info(path, directory);
  if (info) return statusOf(info, `${info.number("devMajor")}:${info.number("devMinor")}`);
  if (reach === "cached") return null;
  // Before Linux 4.11, or under a seccomp filter.
  const stat = new Struct(abi.structs.stat);
  const { fstatat } = libc().symbols;
  if (fstatat(SYS_newfstatat, directory, encodeCString(path), stat.bytes, 0) < 0) {
    files.errno = libc().errno();
    return null;
  }
  return statusOf(stat, String(stat.bigint("device")));
}

/** The kernel knows this much without the file system: O_PATH opens nothing. */
export function isDirectory({ linux, directory }: LinuxSubject, path: string): boolean {
  const { O_PATH, O_DIRECTORY, O_CLOEXEC } = linux.abi.constants;
  const { openat, close } = linux.libc().symbols;
  const fd = openat(directory, encodeCString(path), O_PATH | O_DIRECTORY | O_CLOEXEC);
  if (fd >= 0) close(fd);
  return fd >= 0;
}
