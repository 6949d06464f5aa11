// The calls that a platform may lack, and that can be tried on the caller.

import type { Backend } from "../../src/platform/interface/backend.ts";
import { type Call, CALLS, callsOf } from "../support/calls.ts";

export { USAGE_TARGETS } from "../support/calls.ts";

const NOTHING: Backend = { name: "nothing", limitIds: {}, calls: {} };

export const FEATURES = Object.fromEntries(
  Object.entries(CALLS).filter(([, call]) => call.attempt && !call.offeredBy(NOTHING)),
) as Readonly<Record<string, Required<Call>>>;

/** Typed as one of them, since all are called alike. */
export const PROCESS_GETTERS = callsOf("Process", (call) => call.plain)
  .map(([name]) => name as "name");
