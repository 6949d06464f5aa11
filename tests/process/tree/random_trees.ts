// Seeded random trees, ended by whichever backend serves the API. For a private PID namespace.

import { assert, assertEquals } from "@std/assert";
import { Process } from "../../../mod.ts";
import { buildC } from "../../support/c.ts";
import { withChild } from "../../support/children.ts";
import { stateOf, withPuppet } from "../../support/puppet.ts";
import { fileLocksLimit, living, pendingSignals } from "./support.ts";

/** `reach` says where the trees may orphan a newborn: see c/wild_tree.c. */
export function randomTrees(reach: "everywhere" | "sessions", count = 200) {
  const program = buildC("wild_tree");
  // The bystanders share the trees' parent, group and session, and hold any signal as pending.
  return withPuppet(async (bystander) => {
    for (const signal of [1, 15, 18]) await bystander.tell(`block ${signal}`);
    const bystanders = [bystander.pid];
    let ended = 0;
    for (let seed = 0; seed < count; seed++) {
      await withChild([program, `${seed}`, reach], async ({ handle }) => {
        const born = seed % 20 === 0 && bystander.tell("child");
        const options = { graceMs: [0, 2, 5, 30][seed % 4], rootFirstMs: seed % 5 === 0 ? 3 : 0 };
        const { gone, alive } = await new Process(handle).killTree(options);
        assertEquals([alive, living("wild_tree")], [[], []], `seed ${seed}`);
        if (born) bystanders.push(await born);
        assert(!gone.some(({ pid }) => bystanders.includes(pid)), `seed ${seed}`);
        ended += gone.length;
      });
    }
    for (const pid of bystanders) {
      assertEquals([pendingSignals(pid), fileLocksLimit(pid)], [[], fileLocksLimit(1)]);
      assert(["S", "R"].includes(stateOf(pid)));
    }
    assert(ended > 5 * count, `only ${ended} processes in all`);
    return ended;
  });
}
