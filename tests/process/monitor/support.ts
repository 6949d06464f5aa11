import { readdirSync, readlinkSync } from "node:fs";
import { buildC } from "../../support/c.ts";
import { type Puppet, withPuppet } from "../../support/puppet.ts";

export const changelingPath = () => buildC("changeling");

export const ROOM_FOR_A_TITLE = "an argument that leaves room for a title";

/** Runs `use` with a live c/changeling.c, which is spoken to as a puppet is. */
export function withChangeling<T>(use: (changeling: Puppet) => T | Promise<T>) {
  return withPuppet(use, [changelingPath(), ROOM_FOR_A_TITLE]);
}

export const pause = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

/** Longer than a clock tick, after which a table monitor trusts the rows of idle processes. */
export const outlastTick = () => pause(30);

/** How many files of /proc the caller has open. The runtime opens other things at times. */
export function keptFiles() {
  return readdirSync("/proc/self/fd").filter((fd) => {
    try {
      return readlinkSync(`/proc/self/fd/${fd}`).startsWith("/proc/");
    } catch {
      // That was the listing's own descriptor.
      return false;
    }
  }).length;
}
