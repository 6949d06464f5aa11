// The limits of the caller's cgroups, and their use. The files are described in the kernel's
// Documentation/admin-guide/cgroup-v2.rst and cgroup-v1/memory.rst.

import { oncePerKey } from "../../../memo.ts";
import type { ContainerLimits } from "../../../types/system.ts";
import type { Linux } from "../context.ts";
import { affinityOf } from "./affinity.ts";
import { type Cgroup, ownCgroups } from "./cgroups.ts";
import { namedCounter, parseCounter, wordsOf } from "./counters.ts";
import { onlineCpus } from "./cpus.ts";

/** v1 writes "no limit" as about 2^63; the exact figure depends on the kernel and its page size. */
const NO_MEMORY_LIMIT = 2 ** 62;

const NAMES = {
  1: {
    limit: "memory.limit_in_bytes",
    used: "memory.usage_in_bytes",
    inactiveFile: "total_inactive_file",
    events: "memory.oom_control",
    quota: ["cpu.cfs_quota_us", "cpu.cfs_period_us"],
    throttled: "throttled_time",
    throttledPerSecond: 1e9,
  },
  2: {
    limit: "memory.max",
    used: "memory.current",
    inactiveFile: "inactive_file",
    events: "memory.events",
    quota: ["cpu.max"],
    throttled: "throttled_usec",
    throttledPerSecond: 1e6,
  },
};

type CpuLimits = Pick<ContainerLimits, "cpuQuota" | "throttledTime">;
type MemoryLimits = Omit<ContainerLimits, keyof CpuLimits | "usableCpus">;

/** Infinity if all are null. */
function least(values: (number | null)[]): number {
  return Math.min(...values.map((value) => value ?? Infinity));
}

/**
 * The directories to ask for the use of a limit, the best first. Siblings use up a parent's limit
 * too, so that is the outermost cgroup that sets it.
 */
function setterFirst(directories: string[], limits: (number | null)[], limit: number): string[] {
  const setter = directories[limits.lastIndexOf(limit)];
  return setter === undefined ? directories : [setter, ...directories];
}

function memoryOf({ files }: Linux, { version, directories }: Cgroup): MemoryLimits {
  const names = NAMES[version];
  const read = oncePerKey((path: string) => files.optionalRecord(path) ?? "");
  const counter = (directory: string | undefined, file: string, name: string): number | null =>
    directory === undefined ? null : namedCounter(read(`${directory}/${file}`), name);
  const limits = directories.map((directory) => parseCounter(read(`${directory}/${names.limit}`)));

  // v1 states the limit in force. That takes in ancestors that the mount does not show, and leaves
  // out those whose limit does not reach down (memory.use_hierarchy).
  const stated = version === 1
    ? counter(directories[0], "memory.stat", "hierarchical_memory_limit")
    : null;
  const limit = least(stated === null ? limits : [stated, limits[0]]);
  const memoryLimit = limit < NO_MEMORY_LIMIT ? limit : null;

  const usedBy = (directory: string) => parseCounter(read(`${directory}/${names.used}`));
  const charged = setterFirst(directories, limits, memoryLimit ?? Infinity)
    .find((directory) => usedBy(directory) !== null);
  const memoryUsed = charged === undefined ? null : usedBy(charged);
  const inactive = counter(charged, "memory.stat", names.inactiveFile);
  return {
    memoryLimit,
    memoryUsed,
    // The two figures are not of one instant, so the cache may seem the larger.
    memoryWorkingSet: memoryUsed === null || inactive === null
      ? null
      : Math.max(0, memoryUsed - inactive),
    // v1 counts a kill only in the victim's own cgroup, and v2 in its ancestors too.
    oomKills: counter(version === 1 ? directories[0] : charged, names.events, "oom_kill"),
  };
}

/** In CPUs. "max" (v2) and "-1" (v1) are no quota. */
export function parseQuota(text: string): number | null {
  const [quota, period] = wordsOf(text).map(parseCounter);
  return quota && period ? quota / period : null;
}

function cpuOf({ files }: Linux, { version, directories }: Cgroup): CpuLimits {
  const names = NAMES[version];
  const quotas = directories.map((directory) =>
    parseQuota(names.quota.map((file) => files.optionalRecord(`${directory}/${file}`)).join(" "))
  );
  const quota = least(quotas);
  let throttled: number | null = null;
  for (const directory of setterFirst(directories, quotas, quota)) {
    throttled ??= namedCounter(
      files.optionalRecord(`${directory}/cpu.stat`) ?? "",
      names.throttled,
    );
  }
  return {
    cpuQuota: quota === Infinity ? null : quota,
    throttledTime: throttled === null ? null : throttled / names.throttledPerSecond,
  };
}

export function containerLimits(linux: Linux): ContainerLimits {
  const cgroupOf = ownCgroups(linux);
  const cpu = cpuOf(linux, cgroupOf("cpu"));
  const usableCpus = Math.min(
    onlineCpus(linux).length || Infinity,
    affinityOf(linux, 0).length,
    Math.ceil(cpu.cpuQuota ?? Infinity),
  );
  return { ...memoryOf(linux, cgroupOf("memory")), ...cpu, usableCpus };
}
