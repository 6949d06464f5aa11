// The kernel appends " (deleted)" to the target of a link in /proc/PID once the file has lost that
// name (proc(5)). A file's real name may end in the same words. Telling the two apart takes stat
// calls, and none of them may wait for a dead mount.

import { failed, type Failure, orNull } from "../../posix/errno.ts";
import { parseDescriptorInfo } from "./fdinfo.ts";
import { fileStatus } from "./file_status.ts";
import { localRootOf, safeStatOn } from "./mounts.ts";
import type { LinuxSubject } from "./subject.ts";

const MARK = " (deleted)";

/** The path that a link such as "exe" or "fd/3" names, or named before its file was deleted. */
export function withoutDeletedMark(subject: LinuxSubject, link: string, target: string): string {
  return target.endsWith(MARK) && isDeleted(subject, link, target)
    ? target.slice(0, -MARK.length)
    : target;
}

/** Where nothing can be asked, the mark is believed: deleted files are the more common. */
function isDeleted(subject: LinuxSubject, link: string, target: string): boolean {
  const mountId = mountIdOf(subject, link);
  const held = fileStatus(subject, link, safeStatOn(subject, mountId));
  if (held === null || held.links === 0) return true;
  // The file has some name, but that may be another hard link. Only a lookup tells.
  const root = localRootOf(subject, mountId, target);
  // A path that is not UTF-8 has lost its bytes in decoding, and cannot be looked up either.
  if (root === null || target.includes("\ufffd")) return false;
  const named = openWithoutSymlinks(subject, root, target);
  if (failed(named)) {
    if (named.isExhaustion) throw named.error({ pid: subject.pid });
    return !named.isDenied;
  }
  try {
    const found = fileStatus(subject, `${subject.linux.procRoot}/self/fd/${named}`, "any");
    return found?.identity !== held.identity;
  } finally {
    subject.linux.files.close(named);
  }
}

/** O_PATH gives a descriptor, and with it an fdinfo, without a word to the file system. */
function mountIdOf({ linux, directory, pid }: LinuxSubject, link: string): number | null {
  const { abi, files, procRoot } = linux;
  const fd = orNull(files.open(link, directory, abi.constants.O_PATH), { pid });
  if (fd === null) return null;
  try {
    const text = files.optionalText(`${procRoot}/self/fdinfo/${fd}`);
    return parseDescriptorInfo(abi, text ?? "")?.mountId ?? null;
  } finally {
    files.close(fd);
  }
}

/** A symbolic link, which any user may put on the way, could lead into a dead mount. */
function openWithoutSymlinks(subject: LinuxSubject, root: string, path: string): number | Failure {
  const { abi: { constants: { O_PATH, O_NOFOLLOW } }, files } = subject.linux;
  let fd = files.open(root, subject.directory, O_PATH);
  for (const name of path.split("/").filter(Boolean)) {
    if (failed(fd)) break;
    const parent = fd;
    fd = files.open(name, parent, O_PATH | O_NOFOLLOW);
    files.close(parent);
  }
  return fd;
}
