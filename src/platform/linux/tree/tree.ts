// What Linux offers for finding all of a tree.

import type { Identity } from "../../interface/process.ts";
import type { Moment, TreeBackend } from "../../interface/tree.ts";
import type { Linux } from "../context.ts";
import type { ProcDirectory } from "../process/directory.ts";
import { processHasExited } from "../process/stat.ts";
import type { LinuxSubject } from "../process/subject.ts";
import { forkCounts, lastPid } from "./forks.ts";
import { canMarkChildren, Marker } from "./marker.ts";
import { sweep } from "./sweep.ts";

function sessionMembers(
  linux: Linux,
  proc: ProcDirectory,
  sessions: ReadonlySet<number>,
): Map<number, Identity[]> {
  const libc = linux.libc();
  const sessionOf = new Map<number, number>();
  const members = sweep(linux, proc, (pid) => {
    const session = libc.symbols.getsid(pid);
    if (session < 0) return libc.errno() === linux.abi.errnos.ESRCH ? null : false;
    if (sessions.has(session)) sessionOf.set(pid, session);
    return sessions.has(session);
  });
  const bySession = new Map([...sessions].map((session) => [session, [] as Identity[]]));
  for (const member of members) bySession.get(sessionOf.get(member.pid) ?? -1)?.push(member);
  return bySession;
}

/** Start times count hundredths of a second, but PIDs are given out in order, round a circle. */
function moment(linux: Linux): Moment<LinuxSubject> | null {
  const then = lastPid(linux);
  if (then === null) return null;
  return {
    isAfterStartOf({ pid }): boolean {
      const now = lastPid(linux) ?? then;
      const isNewer = then <= now ? pid > then && pid <= now : pid > then || pid <= now;
      return !isNewer;
    },
  };
}

export function linuxTree(linux: Linux, proc: ProcDirectory): TreeBackend<LinuxSubject, Identity> {
  return {
    track: () => new Marker(linux, proc),
    marksDescendants: () => canMarkChildren(linux),
    sessionMembers: (sessions) => sessionMembers(linux, proc, sessions),
    forkCounts: () => forkCounts(linux),
    moment: () => moment(linux),
    isZombie: ({ stat }) => processHasExited(stat),
  };
}
