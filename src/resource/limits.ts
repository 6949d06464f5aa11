import { checkInteger } from "../arguments.ts";
import { ownPid } from "../runtime/host.ts";
import { hostCall } from "../platform/select.ts";
import { MAX_PID } from "../process/identity.ts";
import { Process } from "../process/process.ts";
import type { Resource } from "../types/resource.ts";
import { type Limits, planChange, resourceId, toLimits } from "../process/exact_limits.ts";

/**
 * The caller's soft and hard limit on a resource.
 *
 * ```ts
 * import { getrlimit } from "@hostpulse/hostpulse";
 *
 * console.log(`Up to ${getrlimit("nofile").soft} open files`);
 * ```
 */
export function getrlimit(resource: Resource): Limits {
  const id = resourceId(resource);
  return toLimits(hostCall("getrlimit")(id));
}

/**
 * Changes one of the caller's limits. A side that is left out keeps its exact value, and -1 is
 * taken for {@linkcode RLIM_INFINITY}.
 *
 * ```ts
 * import { getrlimit, setrlimit } from "@hostpulse/hostpulse";
 *
 * setrlimit("nofile", { soft: getrlimit("nofile").hard });
 * ```
 *
 * @throws {RangeError} If soft would exceed hard.
 * @throws {AccessDenied} If the hard limit may not be raised.
 */
export function setrlimit(resource: Resource, limits: Partial<Limits>): void {
  const id = resourceId(resource);
  const change = planChange(limits);
  hostCall("setrlimit")(id, change(hostCall("getrlimit")(id)));
}

/**
 * Reads a limit of any process, and changes it as {@linkcode setrlimit} does if `limits` is given.
 * PID 0 is the caller.
 *
 * ```ts
 * import { prlimit } from "@hostpulse/hostpulse";
 *
 * console.log(prlimit(0, "stack"));
 * ```
 *
 * @returns The limits as they were.
 */
export function prlimit(pid: number, resource: Resource, limits?: Partial<Limits>): Limits {
  checkInteger("pid", pid, 0, MAX_PID);
  // Bad arguments are reported before the system is asked anything.
  resourceId(resource);
  if (limits !== undefined) planChange(limits);
  if (pid !== 0 && pid !== ownPid()) return new Process(pid).rlimit(resource, limits);
  const previous = getrlimit(resource);
  if (limits !== undefined) setrlimit(resource, limits);
  return previous;
}
