// Resource limits as backends pass them.

import type { ResourceName } from "../../types/resource.ts";

/** Stands for RLIM_INFINITY, whatever the platform's own value is. */
export const UNLIMITED = 0xffff_ffff_ffff_ffffn;

export interface ExactLimits {
  soft: bigint;
  hard: bigint;
}

/** The C value of each limit that the platform has. */
export type LimitIds = { readonly [Name in ResourceName as `RLIMIT_${Uppercase<Name>}`]?: number };
