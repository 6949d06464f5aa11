import type { ContainerFigures } from "../../interface/host.ts";
import type { Linux } from "../context.ts";
import { affinityOf } from "./affinity.ts";
import { type Cgroup, ownCgroups } from "./cgroups.ts";
import { namedCounter, parseCounter, wordsOf } from "./counters.ts";
import { onlineCpus } from "./cpus.ts";

/** v1 writes "no limit" as about 2^63; the exact figure depends on the kernel and its page size. */
const NO_MEMORY_LIMIT = 2 ** 62;

const MEMORY_FILES = {
  1: { limit: "memory.limit_in_bytes", used: "memory.usage_in_bytes" },
  2: { limit: "memory.max", used: "memory.current" },
};

function least(values: (number | null)[]): number {
  return Math.min(...values.map((value) => value ?? Infinity));
}

function memoryOf(
  { files }: Linux,
  { version, directories }: Cgroup,
): Pick<ContainerFigures, "memoryLimit" | "memoryUsed"> {
  const names = MEMORY_FILES[version];
  const read = (directory: string, name: string): number | null =>
    parseCounter(files.optionalText(`${directory}/${name}`));
  const limits = directories.map((directory) => read(directory, names.limit));

  // v1 states the limit in force. That knows of ancestors that the mount does not show, and of
  // those whose limit does not reach down (memory.use_hierarchy).
  const stat = version === 1 && directories.length > 0
    ? files.optionalText(`${directories[0]}/memory.stat`)
    : null;
  const stated = namedCounter(stat ?? "", "hierarchical_memory_limit");
  const limit = least(stated === null ? limits : [stated, limits[0]]);
  const memoryLimit = limit < NO_MEMORY_LIMIT ? limit : null;

  // Siblings use up a parent's limit too, so the use is that of the cgroup that sets the limit.
  const setter = memoryLimit === null ? undefined : directories[limits.lastIndexOf(memoryLimit)];
  let memoryUsed: number | null = null;
  for (const directory of setter ? [setter, ...directories] : directories) {
    memoryUsed ??= read(directory, names.used);
  }
  return { memoryLimit, memoryUsed };
}

/** In CPUs. "max" (v2) and "-1" (v1) are no quota. */
export function parseQuota(text: string): number | null {
  const [quota, period] = wordsOf(text).map(parseCounter);
  return quota && period ? quota / period : null;
}

function quotaOf({ files }: Linux, { version, directories }: Cgroup): number | null {
  const names = version === 1 ? ["cpu.cfs_quota_us", "cpu.cfs_period_us"] : ["cpu.max"];
  const quota = least(directories.map((directory) => {
    return parseQuota(names.map((name) => files.optionalText(`${directory}/${name}`)).join(" "));
  }));
  return quota === Infinity ? null : quota;
}

export function containerLimits(linux: Linux): ContainerFigures {
  const cgroupOf = ownCgroups(linux);
  const cpuQuota = quotaOf(linux, cgroupOf("cpu"));
  const usableCpus = Math.min(
    onlineCpus(linux).length || Infinity,
    affinityOf(linux, 0).length,
    Math.ceil(cpuQuota ?? Infinity),
  );
  return { ...memoryOf(linux, cgroupOf("memory")), cpuQuota, usableCpus };
}
