// What kind of file lies behind a path, asked only in ways that its file system answers at once.

import { Struct } from "../../../ffi/struct.ts";
import { encodeCString } from "../../../ffi/text.ts";
import { failed, type Failure, lastFailure, orNull } from "../../posix/errno.ts";
import type { Linux } from "../context.ts";
import type { SafeStat } from "./mounts.ts";
import type { LinuxSubject } from "./subject.ts";

export interface FileStatus {
  isRegular: boolean;
  /** How many names it has. */
  links: number;
  /** Equal for two paths to one file. */
  identity: string;
}

function statusOf(
  { abi }: Linux,
  record: Struct<"mode" | "links" | "inode">,
  device: string,
): FileStatus {
  return {
    isRegular: (record.number("mode") & abi.constants.S_IFMT) === abi.constants.S_IFREG,
    links: record.number("links"),
    identity: `${device} ${record.bigint("inode")}`,
  };
}

/** For a path relative to /proc/PID. Null if no safe call gives an answer. */
export function fileStatus(subject: LinuxSubject, path: string, safe: SafeStat): FileStatus | null {
  if (safe === "none") return null;
  const { linux, directory, pid } = subject;
  const record = linux.files.statx(path, directory);
  if (!failed(record)) {
    return statusOf(linux, record, `${record.number("devMajor")}:${record.number("devMinor")}`);
  }
  // statx is missing before Linux 4.11, and some seccomp filters refuse it.
  return safe === "any" ? orNull(fstatat(linux, path, directory), { pid }) : null;
}

function fstatat(linux: Linux, path: string, directory: number): FileStatus | Failure {
  const { constants, structs } = linux.abi;
  const stat = new Struct(structs.stat);
  const call = linux.libc().symbols.fstatat;
  if (call(constants.SYS_newfstatat, directory, encodeCString(path), stat.bytes, 0) < 0) {
    return lastFailure(linux, "fstatat");
  }
  return statusOf(linux, stat, String(stat.bigint("device")));
}

/** The kernel knows this without asking the file system, since O_PATH opens nothing (open(2)). */
export function isDirectory({ linux, directory, pid }: LinuxSubject, path: string): boolean {
  const { O_PATH, O_DIRECTORY } = linux.abi.constants;
  const fd = orNull(linux.files.open(path, directory, O_PATH | O_DIRECTORY), { pid });
  if (fd !== null) linux.files.close(fd);
  return fd !== null;
}
