// The list of calls, by what a test on a process that it started may expect of them.

import type { Process } from "../../mod.ts";
import { callsOf } from "../support/calls.ts";

function byName(calls: ReturnType<typeof callsOf>): Record<string, (target: Process) => unknown> {
  return Object.fromEntries(calls.map(([name, { on }]) => [name, on]));
}

/** The methods that leave a live process running. */
export const METHOD_CALLS = byName(callsOf("Process", (call) => !call.drastic));

/** The methods that leave it stopped or dead. */
export const DRASTIC_CALLS = byName(callsOf("Process", (call) => call.drastic));

/** The exported functions and classes. */
export const FUNCTION_CALLS = byName(callsOf("module"));
