// A /proc shows the PIDs of the namespace that mounted it, which need not be the caller's
// (pid_namespaces(7), "/proc and PID namespaces").

import { Unsupported } from "../../errors.ts";
import { decode } from "../../ffi/text.ts";
import { ownPid } from "../../runtime/host.ts";
import { orNull } from "../posix/errno.ts";
import type { Linux } from "./context.ts";
import { statusNumbers } from "./process/status.ts";

/** Whether the PIDs in /proc mean the same processes to the caller's system calls. */
export function showsOwnPids({ files, procRoot }: Linux): boolean {
  const path = `${procRoot}/self`;
  const link = orNull(files.readLink(path), { path });
  if (link === null || decode(link) !== String(ownPid())) return false;
  // The caller may have the same PID in two namespaces. NSpid (Linux 4.1) has its PID in each,
  // from the mount's namespace down to its own.
  const pids = statusNumbers(files.optionalText(`${path}/status`) ?? "", "NSpid");
  return pids === null || pids.length <= 1;
}

export function requireOwnPids(linux: Linux, feature: string): void {
  if (showsOwnPids(linux)) return;
  throw new Unsupported(
    feature,
    `unless ${linux.procRoot} is mounted for the caller's PID namespace`,
  );
}
