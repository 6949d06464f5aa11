import { checkIterable, wrongType } from "../../arguments.ts";
import { identityOfProcess, type Process, type WaitResult } from "../process.ts";
import { checkWaitOptions, waitForExits, type WaitOptions } from "./waiting.ts";

/**
 * Waits for several processes, and calls `callback` as each exits. A timeout is no error here:
 * those still running come back in `alive`. `gone` is in the order of exit.
 *
 * ```ts
 * import { Process, waitProcs } from "@hostpulse/hostpulse";
 *
 * const { alive } = await waitProcs(new Process().children(), {
 *   timeoutMs: 100,
 *   callback: (child, code) => console.log(`${child.pid} ended with ${code}`),
 * });
 * console.log(`${alive.length} still running`);
 * ```
 */
export async function waitProcs(
  processes: Iterable<Process>,
  options?: WaitOptions & { callback?: (process: Process, exitCode: number | null) => void },
): Promise<WaitResult> {
  const waited = [...new Set(checkIterable("processes", processes))];
  const identities = waited.map((process) => identityOfProcess("each process", process));
  const limits = checkWaitOptions(options);
  const callback = options?.callback;
  if (callback !== undefined && typeof callback !== "function") {
    throw wrongType("callback", "a function", callback);
  }
  const gone = new Set<Process>();
  await waitForExits(identities, limits, (index, code) => {
    gone.add(waited[index]);
    callback?.(waited[index], code);
  });
  return { gone: [...gone], alive: waited.filter((process) => !gone.has(process)) };
}
