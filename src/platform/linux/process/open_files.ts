// The regular files among a process's descriptors.

import { Unsupported } from "../../../errors.ts";
import { decode } from "../../../ffi/text.ts";
import type { OpenFile } from "../../../types/process.ts";
import { failed } from "../../posix/errno.ts";
import { withoutDeletedMark } from "./deleted.ts";
import { type DescriptorInfo, parseDescriptorInfo } from "./fdinfo.ts";
import { fileStatus, isDirectory } from "./file_status.ts";
import { safeStatOn } from "./mounts.ts";
import type { LinuxSubject } from "./subject.ts";

const FACT = "list of open files";

/** Null if the descriptor has been closed, or if its path is longer than the kernel will spell. */
function targetOf(subject: LinuxSubject, link: string): string | null {
  const bytes = subject.linux.files.readLink(link, subject.directory);
  if (!failed(bytes)) return decode(bytes);
  return bytes.isAbsent || bytes.code === "ENAMETOOLONG" ? null : subject.fail(bytes, link, FACT);
}

/** Null if the descriptor has been closed. */
function descriptorInfo(subject: LinuxSubject, fd: number): DescriptorInfo | null {
  const { linux: { abi, files }, directory, liveThread: { prefix } } = subject;
  const file = `${prefix}fdinfo/${fd}`;
  const bytes = files.readRecord(file, directory);
  if (failed(bytes)) {
    const isClosed = bytes.isAbsent && !failed(files.listNumbers(`${prefix}fdinfo`, directory));
    return isClosed ? null : subject.fail(bytes, file, FACT);
  }
  const info = parseDescriptorInfo(abi, decode(bytes));
  if (info !== null) return info;
  subject.requireAlive(FACT);
  throw new Unsupported("Process.openFiles", `here: ${file} has no flags`);
}

/** Where the file system cannot be asked, all but directories and devices pass for regular. */
function looksRegular(subject: LinuxSubject, link: string, target: string): boolean {
  return !/^\/dev\/(?!shm\/)/.test(target) && !isDirectory(subject, link);
}

function openFile(subject: LinuxSubject, fd: number): OpenFile | null {
  const link = `${subject.liveThread.prefix}fd/${fd}`;
  const target = targetOf(subject, link);
  if (!target?.startsWith("/")) return null;
  const info = descriptorInfo(subject, fd);
  if (info === null) return null;
  const status = fileStatus(subject, link, safeStatOn(subject, info.mountId));
  if (!(status?.isRegular ?? looksRegular(subject, link, target))) return null;
  const path = withoutDeletedMark(subject, link, target);
  // The number may have gone to another file while we looked.
  if (targetOf(subject, link) !== target) return null;
  // gVisor keeps no position. The type stays `number`, because programs compile against that.
  return { fd, path, mode: info.mode, position: info.position as number };
}

export function openFiles(subject: LinuxSubject): OpenFile[] {
  const found = subject.list(`${subject.liveThread.prefix}fd`, FACT)
    .flatMap((fd) => openFile(subject, fd) ?? []);
  // A process that exits meanwhile seems to have closed its files.
  subject.requireAlive(FACT);
  return found;
}
