// Converts between the caller's numbers and the kernel's 64-bit limits.

import { checkChoice, wrongType } from "../arguments.ts";
import { type ExactLimits, type LimitIds, UNLIMITED } from "../platform/interface/limits.ts";
import { backend, unsupported } from "../platform/select.ts";
import type { Resource, ResourceName } from "../types/resource.ts";

/** In the resource's own unit; Infinity is no limit. Values above 2^53 round toward zero. */
export interface Limits {
  /** What the kernel enforces. */
  soft: number;
  /** The ceiling for `soft`. Raising it takes privilege. */
  hard: number;
}

// deno-fmt-ignore
const RESOURCE_NAMES: readonly ResourceName[] = [
  "core", "cpu", "fsize", "data", "stack", "rss", "nproc", "nofile", "ofile", "memlock", "vmem",
  "as", "locks", "msgqueue", "nice", "rtprio", "rttime", "sigpending", "sbsize", "swap", "npts",
];

/** The platform's number for a resource. */
export function resourceId(resource: Resource): number {
  const { limitIds } = backend();
  if (resource === undefined) unsupported("A resource limit whose constant is undefined");
  if (typeof resource === "string") {
    const key = `RLIMIT_${checkChoice("resource", resource, RESOURCE_NAMES).toUpperCase()}`;
    return limitIds[key as keyof LimitIds] ?? unsupported(key);
  }
  if (typeof resource !== "number") throw wrongType("resource", "a name or a number", resource);
  const known = Object.values(limitIds);
  if (known.length === 0) unsupported("A resource limit");
  if (known.includes(resource)) return resource;
  throw new RangeError(`Unknown resource ${resource}; give a name or an RLIMIT_* constant`);
}

function toExact(side: string, value: unknown): bigint | undefined {
  if (value === undefined) return undefined;
  if (typeof value !== "number") throw wrongType(side, "a number", value);
  if (value === Infinity || value === -1) return UNLIMITED;
  if (Number.isInteger(value) && value >= 0 && value < 2 ** 64) return BigInt(value);
  throw new RangeError(`${side} must be a whole number below 2^64, Infinity or -1, not ${value}`);
}

function toNumber(limit: bigint): number {
  if (limit === UNLIMITED) return Infinity;
  // Number() rounds to nearest, and a limit rounded up could not be written back.
  const excessBits = BigInt(Math.max(0, limit.toString(2).length - 53));
  return Number(limit >> excessBits << excessBits);
}

export function toLimits({ soft, hard }: ExactLimits): Limits {
  return { soft: toNumber(soft), hard: toNumber(hard) };
}

function checkOrder(limits: ExactLimits): ExactLimits {
  if (limits.soft <= limits.hard) return limits;
  const { soft, hard } = toLimits(limits);
  throw new RangeError(`The soft limit (${soft}) must not exceed the hard limit (${hard})`);
}

/** Checks a requested change, and returns the function that applies it to the present limits. */
export function planChange(limits: Partial<Limits>): (present: ExactLimits) => ExactLimits {
  if (typeof limits !== "object" || limits === null || Array.isArray(limits)) {
    throw wrongType("limits", "an object with soft, hard or both", limits);
  }
  const stray = Object.keys(limits).find((key) => key !== "soft" && key !== "hard");
  if (stray !== undefined) {
    throw new TypeError(`limits takes soft and hard, not ${JSON.stringify(stray)}`);
  }
  const soft = toExact("soft", limits.soft);
  const hard = toExact("hard", limits.hard);
  if (soft !== undefined && hard !== undefined) checkOrder({ soft, hard });
  return (present) => checkOrder({ soft: soft ?? present.soft, hard: hard ?? present.hard });
}
