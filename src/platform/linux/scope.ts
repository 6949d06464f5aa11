// Ending a child when the caller dies, with no helper process.
//
// A socket in O_ASYNC mode signals its owner when its peer closes, and F_SETSIG makes that signal
// SIGKILL (fcntl(2)). The caller holds both ends of a pair, and the kernel closes them when the
// caller ends. Either may go first, so both are armed. The kernel remembers the owner by reference
// and not by number (f_setown in fs/fcntl.c), so a later owner of the PID is safe.

import { allocate } from "../../ffi/library.ts";
import { once } from "../../memo.ts";
import type { ScopeBackend, TetherTarget } from "../interface/scope.ts";
import type { Linux } from "./context.ts";

function tether({ abi, libc }: Linux, { pid, group }: TetherTarget): (() => void) | null {
  const { AF_UNIX, SOCK_STREAM, SOCK_CLOEXEC, F_SETFL, F_SETOWN, F_SETSIG, O_ASYNC } =
    abi.constants;
  const { socketpair, fcntl, close } = libc().symbols;
  const pair = allocate(2 * Int32Array.BYTES_PER_ELEMENT);
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair) < 0) return null;
  const ends = [...new Int32Array(pair.buffer)];

  function release(): void {
    // Closing one end would set off the other, so both are disarmed first.
    for (const fd of ends) fcntl(fd, F_SETFL, 0);
    for (const fd of ends.splice(0)) close(fd);
  }

  const armed = ends.every((fd) =>
    fcntl(fd, F_SETOWN, group ? -pid : pid) === 0 &&
    fcntl(fd, F_SETSIG, abi.signals.SIGKILL) === 0 &&
    fcntl(fd, F_SETFL, O_ASYNC) === 0
  );
  if (armed) return release;
  release();
  return null;
}

/** gVisor signals only the leader of a group that owns a descriptor. It has this fixed build date. */
function isGvisor({ files, procRoot }: Linux): boolean {
  const version = files.optionalText(`${procRoot}/version`) ?? "";
  return version.includes("#1 SMP Sun Jan 10 15:06:54 PST 2016");
}

export function linuxScopes(linux: Linux): ScopeBackend {
  return {
    tether: (target) => tether(linux, target),
    tethersWholeGroups: once(() => !isGvisor(linux)),
  };
}
