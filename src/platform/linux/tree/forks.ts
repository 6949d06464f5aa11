// Two counters that move with every fork.

import type { Linux } from "../context.ts";

/** The PID that was given out last (pid_namespaces(7)); null without CONFIG_CHECKPOINT_RESTORE. */
export function lastPid({ files, procRoot }: Linux): number | null {
  const text = files.optionalText(`${procRoot}/sys/kernel/ns_last_pid`) ?? "";
  return /^\d+\n$/.test(text) ? Number(text) : null;
}

/**
 * A text that stays the same only while nothing is forked; null where that cannot be told. It takes
 * both counters, because root can set the last PID back and a container may be shown a made-up `stat`.
 */
export function forkCounts(linux: Linux): string | null {
  const stat = linux.files.optionalText(`${linux.procRoot}/stat`) ?? "";
  const [forks, pid] = [/^processes (\d+)$/m.exec(stat)?.[1], lastPid(linux)];
  return forks === undefined || pid === null ? null : `${forks} ${pid}`;
}
