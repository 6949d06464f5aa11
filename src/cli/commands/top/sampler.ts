// What `top` shows: the system and each process, with the CPU used since the look before.

import { TableMonitor, type TableSampleRow } from "../../../process/mod.ts";
import { loadAverage, swapMemory, virtualMemory } from "../../../system/mod.ts";
import type { SwapMemory } from "../../../types/system.ts";
import { percentOf } from "../../../percent.ts";
import { uptime } from "../../../uptime/mod.ts";
import { cpuSampler, type CpuUsage } from "../common/cpu_usage.ts";
import { type Facts, gather } from "../common/facts.ts";

const FIELDS = [
  "ppid",
  "createTime",
  "name",
  "username",
  "status",
  "priority",
  "numThreads",
  "cpuTimes",
  "memoryInfo",
  "cmdline",
] as const;

/** Enough for half the width of any terminal. */
const HISTORY_LENGTH = 240;

export type TopRow = TableSampleRow<typeof FIELDS[number]>;

interface MemoryUse {
  used: number;
  total: number;
  percent: number;
}

interface HostFigures {
  uptime: number | null;
  load: [number, number, number];
  cpu: CpuUsage;
  memory: MemoryUse;
  swap: SwapMemory;
}

export interface TopSample {
  taken: Date;
  host: Facts<HostFigures>;
  /** The percentages of the last samples that had the figure, oldest first. */
  history: { cpu: number[]; memory: number[] };
  processes: TopRow[];
  /** The PIDs whose process has gone since the sample before. */
  exited: number[];
}

/** Windows books the time that no process used to this one, which would always be the busiest. */
function isIdleTime({ pid, name }: TopRow): boolean {
  return pid === 0 && name === "System Idle Process";
}

/** On macOS `inUse` is what Activity Monitor shows. Elsewhere it equals `used`. */
function memoryUse(): MemoryUse {
  const { inUse, total } = virtualMemory();
  return { used: inUse, total, percent: percentOf(inUse, total) };
}

function extended(history: number[], figure: { percent: number } | null): number[] {
  return figure ? [...history.slice(1 - HISTORY_LENGTH), figure.percent] : history;
}

/** Each sample covers the time since the one before, or since construction. */
export class TopSampler {
  readonly #table = new TableMonitor(FIELDS);
  readonly #cpu = cpuSampler();
  #history: TopSample["history"] = { cpu: [], memory: [] };

  sample(): TopSample {
    const host = gather<HostFigures>({
      uptime,
      load: loadAverage,
      cpu: this.#cpu,
      memory: memoryUse,
      swap: swapMemory,
    });
    const history = this.#history = {
      cpu: extended(this.#history.cpu, host.cpu),
      memory: extended(this.#history.memory, host.memory),
    };
    const { rows, exited } = this.#table.sample();
    const processes = rows.filter((row) => !isIdleTime(row));
    return { taken: new Date(), host, history, processes, exited };
  }

  close(): void {
    this.#table.close();
  }
}
