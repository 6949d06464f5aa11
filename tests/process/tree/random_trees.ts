// Seeded random trees, ended by whichever backend serves the API. For a private PID namespace.

import { assert, assertEquals } from "@std/assert";
import { Process } from "../../../mod.ts";
import { buildC } from "../../support/c.ts";
import { withChild } from "../../support/children.ts";
import { stateOf, withPuppet } from "../../support/puppet.ts";
import { fileLocksLimit, living, pendingSignals } from "./support.ts";

/** Where the trees may orphan a newborn: see c/wild_tree.c. */
type Reach = "everywhere" | "sessions";

/** Gives the processes that were ended. `meanwhile` runs every millisecond of the kill. */
export function endRandomTree(seed: number, reach: Reach, meanwhile = (_root: number) => {}) {
  return withChild([buildC("wild_tree"), `${seed}`, reach], async ({ handle, pid }) => {
    const options = { graceMs: [0, 2, 5, 20][seed % 4], rootFirstMs: seed % 5 === 0 ? 3 : 0 };
    const timer = setInterval(() => meanwhile(pid), 1);
    const { gone, alive } = await new Process(handle).killTree(options)
      .finally(() => clearInterval(timer));
    assertEquals([alive, living("wild_tree")], [[], []], `seed ${seed}`);
    return gone;
  });
}

/** `reapOrphans` is for a caller that adopts them. It is told which child is the runtime's. */
export function randomTrees(reach: Reach, reapOrphans?: (root: number) => void) {
  const count = 200;
  // The bystanders share the trees' parent, group and session, and hold any signal as pending.
  return withPuppet(async (bystander) => {
    for (const signal of [1, 15, 18]) await bystander.tell(`block ${signal}`);
    const bystanders = [bystander.pid];
    let ended = 0;
    for (let seed = 0; seed < count; seed++) {
      const born = seed % 20 === 0 && bystander.tell("child");
      const gone = await endRandomTree(seed, reach, reapOrphans);
      if (born) bystanders.push(await born);
      assert(!gone.some(({ pid }) => bystanders.includes(pid)), `seed ${seed}`);
      ended += gone.length;
    }
    for (const pid of bystanders) {
      assertEquals([pendingSignals(pid), fileLocksLimit(pid)], [[], fileLocksLimit(1)]);
      assert(["S", "R"].includes(stateOf(pid)));
    }
    assert(ended > 5 * count, `only ${ended} processes in all`);
    return ended;
  });
}
