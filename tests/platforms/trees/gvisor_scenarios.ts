import { assertEquals } from "@std/assert";
import { Process } from "../../../mod.ts";
import { processBackend } from "../../../src/platform/select.ts";
import { endRandomTree } from "../../process/tree/random_trees.ts";
import { living } from "../../process/tree/support.ts";
import { until, withChild } from "../../support/children.ts";

/** gVisor shows no signal masks, so nothing may depend on them. */
export async function busyMember() {
  const script = "(while :; do :; done) & sleep 60 & echo; wait";
  for (const end of ["signalTree", "killTree"]) {
    await withChild(["sh", "-c", script], async ({ handle }) => {
      const root = new Process(handle);
      const tree = [root, ...root.children()].map(({ pid }) => pid);
      const ended = end === "killTree" ? (await root.killTree()).gone : root.signalTree("SIGTERM");
      assertEquals([ended.length, tree.length], [3, 3]);
      await until("all have exited", () => !living().some((pid) => tree.includes(pid)));
    });
  }
}

/** It refuses the mark, so it promises what the BSDs do. */
export async function someRandomTrees() {
  assertEquals(processBackend().tree!.marksDescendants!(), false);
  for (let seed = 0; seed < 10; seed++) await endRandomTree(seed, "sessions");
}
