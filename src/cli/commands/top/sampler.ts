// What `top` shows: the system and each process, with the CPU used since the look before.

import { processBackend } from "../../../platform/select.ts";
import { IdentityMap, identityOf, isGone } from "../../../process/identity.ts";
import type { ProcessRow } from "../../../process/mod.ts";
import { rowReader } from "../../../process/rows.ts";
import { swapMemory, virtualMemory } from "../../../system/mod.ts";
import type { SwapMemory, VirtualMemory } from "../../../types/system.ts";
import { uptime } from "../../../uptime/mod.ts";
import { cpuSampler, type CpuUsage } from "../common/cpu_usage.ts";
import { type Facts, gather } from "../common/facts.ts";
import { cpuSeconds } from "../common/process_cells.ts";

const FIELDS = [
  "name",
  "username",
  "status",
  "priority",
  "numThreads",
  "cpuTimes",
  "memoryInfo",
  "cmdline",
] as const;

export type TopRow = ProcessRow<typeof FIELDS[number]> & {
  /** 100 is one full CPU. */
  cpuPercent: number | null;
};

interface HostFigures {
  uptime: number | null;
  cpu: CpuUsage;
  memory: VirtualMemory;
  swap: SwapMemory;
}

export interface TopSample {
  taken: Date;
  host: Facts<HostFigures>;
  processes: TopRow[];
}

/** Windows books the time that no process used to this one, which would always be the busiest. */
function isIdleTime({ pid, name }: ProcessRow<"name">): boolean {
  return pid === 0 && name === "System Idle Process";
}

/** Each sample covers the time since the one before, or since construction. */
export class TopSampler {
  readonly #clock: () => number;
  readonly #cpu = cpuSampler();
  #used = new IdentityMap<number | null>();
  #sampledAt = 0;

  /** `clock` counts milliseconds, and never steps. */
  constructor(clock: () => number = () => performance.now()) {
    this.#clock = clock;
    this.#readProcesses();
  }

  // Rows alone would not do: a createTime moves with the wall clock, so only the kernel's own
  // stamp tells a newcomer from the PID's last owner.
  #readProcesses(): TopRow[] {
    const now = this.#clock();
    const elapsed = (now - this.#sampledAt) / 1000;
    const readRow = rowReader(FIELDS);
    const used = new IdentityMap<number | null>();
    const rows: TopRow[] = [];
    processBackend("top").scan({ fields: FIELDS }, (subject) => {
      try {
        const row = readRow(subject);
        if (isIdleTime(row)) return;
        const total = row.cpuTimes && cpuSeconds(row.cpuTimes);
        const known = this.#used.get(subject);
        // A process that was not there before has used all its time since.
        const before = known === undefined ? 0 : known;
        const spent = total === null || before === null ? null : Math.max(0, total - before);
        rows.push({ ...row, cpuPercent: spent && 100 * spent / elapsed });
        used.add(identityOf(subject), total);
      } catch (error) {
        if (!isGone(error)) throw error;
      }
    }, () => {});
    this.#used = used;
    this.#sampledAt = now;
    return rows;
  }

  sample(): TopSample {
    const host = gather<HostFigures>({
      uptime,
      cpu: this.#cpu,
      memory: virtualMemory,
      swap: swapMemory,
    });
    return { taken: new Date(), host, processes: this.#readProcesses() };
  }
}
