import { decode } from "../../../ffi/text.ts";
import type { OpenFile } from "../../../types/process.ts";
import type { LinuxAbi } from "../layouts.ts";
import { type LinuxSubject, vanished } from "./subject.ts";
import { type FileStatus, fileStatus, isDirectory } from "./file_status.ts";
import { Mounts } from "./mounts.ts";

const FACT = "list of open files";
const DELETED = " (deleted)";

export interface DescriptorInfo extends Pick<OpenFile, "mode" | "position"> {
  /** -1 before Linux 3.15. */
  mountId: number;
}

/** /proc/PID/fdinfo/FD. Null if this is not such a file. */
export function parseDescriptorInfo(abi: LinuxAbi, text: string): DescriptorInfo | null {
  const { O_WRONLY, O_RDWR, O_APPEND } = abi.constants;
  const match = /^pos:\s+(-?\d{1,20})\nflags:\s+([0-7]{1,12})\n(?:mnt_id:\s+(\d{1,10}))?/.exec(
    text,
  );
  if (match === null) return null;
  const flags = parseInt(match[2], 8);
  const appends = (flags & O_APPEND) !== 0;
  let mode: OpenFile["mode"] = "r";
  if (flags & O_RDWR) mode = appends ? "a+" : "r+";
  else if (flags & O_WRONLY) mode = appends ? "a" : "w";
  return { mode, position: Number(match[1]), mountId: Number(match[3] ?? -1) };
}

/** Null if the descriptor has been closed, or if its path is longer than the kernel will spell. */
function targetOf(subject: LinuxSubject, link: string): string | null {
  const { abi, files } = subject.linux;
  const bytes = files.readLink(link, subject.directory);
  if (bytes !== null) return decode(bytes);
  const isSkipped = vanished(subject.linux) || files.errno === abi.errnos.ENAMETOOLONG;
  return isSkipped ? null : subject.fail(link, FACT);
}

function infoOf(subject: LinuxSubject, file: string): DescriptorInfo | null {
  const { abi, files } = subject.linux;
  const bytes = files.readRecord(file, subject.directory);
  if (bytes !== null) return parseDescriptorInfo(abi, decode(bytes));
  return vanished(subject.linux) ? null : subject.fail(file, FACT);
}

/** Where the file system cannot be asked: what is neither a directory nor among the devices. */
function looksRegular(subject: LinuxSubject, link: string, target: string): boolean {
  return !/^\/dev\/(?!shm\/)/.test(target) && !isDirectory(subject, link);
}

/** The kernel marks a deleted file with words that may just as well be part of a name. */
function isMarkedDeleted(
  subject: LinuxSubject,
  held: FileStatus | null,
  route: string | null,
): boolean {
  if (held === null || held.links === 0) return true;
  if (route === null) return false;
  // It has some name, but that may be another hard link.
  const named = fileStatus(subject, route, "local");
  return named === null ? vanished(subject.linux) : named.identity !== held.identity;
}

function openFile(subject: LinuxSubject, mounts: Mounts, fd: number): OpenFile | null {
  const { prefix } = subject.liveThread;
  const link = `${prefix}fd/${fd}`;
  const target = targetOf(subject, link);
  if (!target?.startsWith("/")) return null;
  const info = infoOf(subject, `${prefix}fdinfo/${fd}`);
  if (info === null) return null;
  const held = fileStatus(subject, link, mounts.reach(info.mountId));
  if (!(held?.isRegular ?? looksRegular(subject, link, target))) return null;
  const isDeleted = target.endsWith(DELETED) &&
    isMarkedDeleted(subject, held, mounts.localRoute(info.mountId, target));
  // The number may have gone to another file while we looked.
  if (targetOf(subject, link) !== target) return null;
  const path = isDeleted ? target.slice(0, -DELETED.length) : target;
  return { fd, path, mode: info.mode, position: info.position };
}

export function openFiles(subject: LinuxSubject): OpenFile[] {
  const mounts = new Mounts(subject);
  const found = subject.list(`${subject.liveThread.prefix}fd`, FACT)
    .flatMap((fd) => openFile(subject, mounts, fd) ?? []);
  // A process that exits meanwhile seems to have closed its files.
  subject.requireAlive(FACT);
  return found;
}
