import { readdirSync } from "node:fs";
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

export const openDescriptors = () => readdirSync("/proc/self/fd").length;
