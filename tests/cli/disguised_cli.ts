// The command line, run as the disguise that the variable DISGUISE names.

import process from "node:process";
import { main } from "../../src/cli/main.ts";
import { COMMANDS } from "../../src/cli/subcommands.ts";
import type { ProcessBackend } from "../../src/platform/interface/process.ts";
import { backend, useBackend } from "../../src/platform/select.ts";
import { becomeNobody } from "../support/isolated.ts";

const real = backend();

function useProcesses(changes: Partial<ProcessBackend>) {
  // A table watch would list the real processes, whatever `scan` does.
  const monitor = { ...real.process!.monitor, watchTable: undefined };
  useBackend({ ...real, process: { ...real.process!, monitor, ...changes } });
}

const DISGUISES = {
  async nobody() {
    // That user may be unable to read the source, or the FFI package.
    await COMMANDS[process.argv[2]]();
    real.calls.getpagesize!();
    becomeNobody();
  },

  /** Processes with a name and little else, and no limits or system figures. */
  sparse() {
    const { name, ppid, status } = real.process!.calls;
    const processes = { ...real.process!, calls: { name, ppid, status } };
    useBackend({ name: "Sparse", limitIds: {}, calls: {}, process: processes });
  },

  /** A platform that has no backend. */
  unknown() {
    useBackend({ name: "Unknown", limitIds: {}, calls: {} });
  },

  /** 1 to 2,000 form a chain; 3,001 to 3,003 are each other's ancestors. */
  tangled() {
    const chain = Array.from({ length: 2000 }, (_, index) => [index + 1, index] as const);
    const parents = new Map([...chain, [3001, 3003], [3002, 3001], [3003, 3002]]);
    useProcesses({
      calls: { ppid: ({ pid }) => parents.get(pid)!, name: ({ pid }) => `p${pid}` },
      scan: (_, visit) => parents.forEach((_, pid) => visit({ pid, stamp: null, close() {} })),
    });
  },

  /** Only itself and the process SHOWN, so that they fit on a screen whatever else runs. */
  quiet() {
    const pids = [process.pid, Number(process.env.SHOWN ?? 1)];
    useProcesses({ scan: (request, ...rest) => real.process!.scan({ ...request, pids }, ...rest) });
  },

  /** The third listing fails. */
  failing() {
    let listings = 0;
    useProcesses({
      scan(...request) {
        if (++listings === 3) throw new Error("the table \x1b[7mbroke");
        real.process!.scan(...request);
      },
    });
  },
};

export type Disguise = keyof typeof DISGUISES;

await DISGUISES[process.env.DISGUISE as Disguise]();
await main();
