import { hostCall } from "../platform/select.ts";
import type { ContainerLimits } from "../types/system.ts";

/**
 * The memory and CPUs that the caller may really use: the tightest limits of its cgroup and that
 * cgroup's ancestors, v1 or v2. `memoryUsed` is what counts against `memoryLimit`. It includes file
 * cache that the kernel can drop, so watch `memoryWorkingSet` to see how near the limit is.
 *
 * ```ts
 * import { containerLimits, virtualMemory } from "@hostpulse/hostpulse";
 *
 * const { memoryLimit, usableCpus } = containerLimits();
 * const memory = Math.min(memoryLimit ?? Infinity, virtualMemory().total);
 * console.log(`${usableCpus} workers, ${Math.floor(memory / usableCpus)} bytes each`);
 * ```
 */
export function containerLimits(): ContainerLimits {
  const figures = hostCall("containerLimits")();
  const { memoryLimit, memoryUsed, cpuQuota, usableCpus } = figures;
  const { memoryWorkingSet = null, oomKills = null, throttledTime = null } = figures;
  return {
    memoryLimit,
    memoryUsed,
    cpuQuota,
    usableCpus,
    memoryWorkingSet,
    oomKills,
    throttledTime,
  };
}
