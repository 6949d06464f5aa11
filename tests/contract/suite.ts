// The contract: what every backend must do, seen through mod.ts on real child processes. It needs
// no /proc, no root, no C compiler, no other program and no pipes.

import { assert } from "@std/assert";
import type { Backend } from "../../src/platform/interface/backend.ts";
import { backend as hostBackend, useBackend } from "../../src/platform/select.ts";
import { test } from "../support/test.ts";
import type { Contract } from "./contract.ts";
import { FEATURES } from "./features.ts";
import { checkHoldings } from "./holdings.ts";
import { checkLifetimes } from "./lifetimes.ts";
import { checkLimits } from "./limits.ts";
import { checkMachine } from "./machine.ts";
import { checkMonitors } from "./monitors.ts";
import { checkProcessDepth } from "./process_depth.ts";
import { checkProcessFacts } from "./process_facts.ts";
import { checkRefusals } from "./refusals.ts";
import { checkSystem } from "./system.ts";
import { checkTables } from "./tables.ts";

export interface ContractOptions {
  label: string;
  /** As Node names it. */
  os: string;
  /** By default the one that this machine gets. */
  backend?: Backend;
  /** Names from FEATURES that the backend has, but that an emulator cannot serve. */
  unserved?: string[];
  losesExitCodes?: boolean;
}

const PARTS = [
  checkProcessFacts,
  checkTables,
  checkMonitors,
  checkLifetimes,
  checkHoldings,
  checkLimits,
  checkProcessDepth,
  checkSystem,
  checkMachine,
  checkRefusals,
];

export function contractSuite(options: ContractOptions) {
  const { label, os, backend = hostBackend(), unserved = [], losesExitCodes = false } = options;
  for (const name of unserved) assert(name in FEATURES, `${name} is not a feature`);
  const has = (name: string) => FEATURES[name].offeredBy(backend) && !unserved.includes(name);
  const check: Contract["check"] = (name, features, body) => {
    if (!features.every(has)) return;
    test(`${label}: ${name}`, async () => {
      const restore = useBackend(backend);
      try {
        await body();
      } finally {
        restore();
      }
    });
  };
  for (const part of PARTS) part({ os, backend, losesExitCodes, has, check });
}
