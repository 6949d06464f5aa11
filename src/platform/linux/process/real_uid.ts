// From Linux 6.13 on, PIDFD_GET_INFO gives a process's user more cheaply than `status` does.

import { Struct } from "../../../ffi/struct.ts";
import type { Linux } from "../context.ts";

/** The real UID of whichever process has the PID now; undefined where the kernel does not tell. */
export type RealUidReader = (pid: number) => number | undefined;

/** Makes the reader for one table. Once the kernel has refused the call, it is not asked again. */
export function realUidReader({ abi, libc }: Linux): RealUidReader {
  const { pidfd_open, ioctl, close } = libc().symbols;
  const { SYS_pidfd_open, PIDFD_GET_INFO, PIDFD_INFO_CREDS } = abi.constants;
  const info = new Struct(abi.structs.pidfdInfo);
  let refused = false;
  return (pid) => {
    if (refused) return;
    info.bytes.fill(0);
    const pidfd = pidfd_open(SYS_pidfd_open, pid, 0);
    const failed = pidfd < 0 || ioctl(pidfd, PIDFD_GET_INFO, info.bytes) < 0;
    refused = failed && libc().errno() !== abi.errnos.ESRCH;
    if (pidfd >= 0) close(pidfd);
    return info.number("mask") & PIDFD_INFO_CREDS ? info.number("realUid") : undefined;
  };
}
