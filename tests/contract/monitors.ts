// The monitors.

import { assert, assertEquals } from "@std/assert";
import { ProcessMonitor, processTable, TableMonitor } from "../../mod.ts";
import { until } from "../support/children.ts";
import { withChild } from "./children.ts";
import { assertAscending, type Contract, pidsOf } from "./contract.ts";

const FIELDS = ["ppid", "name", "priority"] as const;

export function checkMonitors({ check }: Contract) {
  check("a table monitor sees a child come, work and go", ["TableMonitor"], async () => {
    const monitor = new TableMonitor(FIELDS);
    let childPid = 0;
    await withChild(async ({ pid, ask }) => {
      childPid = pid;
      assert(monitor.sample().started.includes(pid));
      await ask("burn", 0.15);
      const { elapsed, rows, started, exited } = monitor.sample();
      const { cpuPercent, ...row } = rows.find((row) => row.pid === pid)!;
      assertAscending(pidsOf(rows));
      assertEquals(row, processTable(FIELDS, { pids: [pid] })[0]);
      assert(cpuPercent! / 100 * elapsed > 0.1, `${cpuPercent}% for ${elapsed} s`);
      assert(!started.includes(pid) && !exited.includes(pid));
    });
    await until("the child has gone", () => monitor.sample().exited.includes(childPid));
    monitor.close();
  });

  check(
    "a monitor's footprint is that of memoryDetails",
    ["ProcessMonitor", "Process.memoryDetails"],
    () =>
      withChild(({ process }) => {
        assertEquals(new ProcessMonitor(process).sample().footprint, null);
        const { footprint } = new ProcessMonitor(process, { footprint: true }).sample();
        const expected = process.memoryDetails().footprint;
        const isNear = footprint === expected || Math.abs(footprint! / expected! - 1) < 0.5;
        assert(isNear, `${footprint} bytes, not ${expected}`);
      }),
  );
}
