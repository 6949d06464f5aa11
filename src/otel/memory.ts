// The metrics of memory, swap and the container.

import { once } from "../memo.ts";
import { backend } from "../platform/select.ts";
import { getpagesize } from "../resource/mod.ts";
import { swapMemory } from "../system/mod.ts";
import { metricsUnder } from "./conventions.ts";
import { type Source, stateless } from "./source.ts";

const memory = stateless(metricsUnder("system.memory"), (report, shared) => {
  const figures = shared.memory();
  if (figures === null) return;
  report("system.memory.limit", figures.total);
  for (const state of ["used", "available"] as const) {
    const attributes = { "system.memory.state": state };
    report("system.memory.usage", figures[state], attributes);
    report("system.memory.utilization", figures[state] / figures.total, attributes);
  }
  if (backend().name !== "Linux") return;
  report("system.memory.linux.available", figures.available);
  report("system.memory.linux.shared", figures.shared);
  report("system.memory.linux.slab.usage", figures.slab);
});

const paging = stateless(metricsUnder("system.paging"), (report) => {
  const swap = swapMemory();
  for (const state of ["used", "free"] as const) {
    const attributes = { "system.paging.state": state };
    report("system.paging.usage", swap[state], attributes);
    report("system.paging.utilization", swap[state] / swap.total, attributes);
  }
  const pageSize = once(getpagesize);
  for (const [direction, bytes] of [["in", swap.sin], ["out", swap.sout]] as const) {
    if (bytes === null) continue;
    report("system.paging.operations", bytes / pageSize(), {
      "system.paging.direction": direction,
      "system.paging.fault.type": "major",
    });
  }
});

const container = stateless(metricsUnder("container", "k8s.container"), (report, shared) => {
  const limits = shared.container();
  if (limits === null) return;
  const { memoryLimit, memoryUsed, memoryWorkingSet, cpuQuota } = limits;
  report("container.memory.usage", memoryUsed);
  report("container.memory.working_set", memoryWorkingSet);
  report("k8s.container.memory.limit.current", memoryLimit);
  report("k8s.container.cpu.limit.current", cpuQuota);
  if (memoryLimit === null || memoryWorkingSet === null) return;
  report("container.memory.available", Math.max(0, memoryLimit - memoryWorkingSet));
});

export const MEMORY_SOURCES: Source[] = [memory, paging, container];
