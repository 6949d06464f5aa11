// Ending trees, each of which the benchmark has started itself.

import { createRequire } from "node:module";
import process from "node:process";
import { Process, waitProcs } from "../../mod.ts";
import { type Puppet, puppetPath, withPuppet } from "../../tests/support/puppet.ts";
import { toolPath } from "../tools.mjs";
import { compare, type Contender, duration, heading, median, race, report } from "./measure.ts";

type TreeKill = (pid: number, signal: string, done: (error?: Error) => void) => void;

const pause = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/** A root with chains of three below it, which only a signal ends. */
async function grow({ tell }: Puppet, size: number): Promise<void> {
  await tell("stay");
  for (let grown = 1; grown < size; grown += 3) await tell(`chain ${Math.min(3, size - grown)}`);
}

/** From the call until every process of a fresh tree has exited. */
function ending(
  size: number,
  end: (root: Process, tree: Process[]) => Promise<unknown>,
  detached = false,
): Contender {
  return () =>
    withPuppet(
      async (puppet) => {
        await grow(puppet, size);
        const root = new Process(puppet.handle);
        const tree = [root, ...root.children({ recursive: true })];
        await pause(2);
        const start = performance.now();
        await end(root, tree);
        const elapsed = performance.now() - start;
        const { alive } = await waitProcs(tree, { timeoutMs: 0 });
        if (alive.length > 0) throw new Error(`${alive.length} processes were left`);
        return elapsed;
      },
      [puppetPath()],
      { detached },
    );
}

const killTree = (root: Process): Promise<unknown> => root.killTree();

async function graceTime(): Promise<void> {
  await withPuppet(async (puppet) => {
    await puppet.tell("ignore 15");
    await grow(puppet, 500);
    const killing = new Process(puppet.handle).killTree({ graceMs: 5000 });
    await pause(200);
    const [before, start] = [process.cpuUsage(), performance.now()];
    await pause(4500);
    const { user, system } = process.cpuUsage(before);
    const percent = (user + system) / 10 / (performance.now() - start);
    heading("The grace time of 500 processes that ignore SIGTERM");
    report("hostpulse", `${percent.toFixed(2)}% of a CPU`, "5%", percent < 5);
    await killing;
  });
}

export function kills(): Promise<void> {
  const treeKill: TreeKill = createRequire(import.meta.url)(toolPath("tree-kill", "index.js"));
  const byTreeKill = async (root: Process, tree: Process[]): Promise<void> => {
    await new Promise((resolve) => treeKill(root.pid, "SIGTERM", resolve));
    await waitProcs(tree);
  };
  return withPuppet(async (crowd) => {
    for (let others = 0; others < 1000; others++) await crowd.tell("child");
    for (const detached of [false, true]) {
      const title = `killTree() of 10 processes among 1,000${detached ? ", detached" : ""}`;
      await compare(title, ending(10, killTree, detached), {
        "tree-kill": [ending(10, byTreeKill, detached), { faster: 30 }],
      });
    }
    const sizes = [10, 100, 1000];
    const contenders = Object.fromEntries(sizes.map((size) => [size, ending(size, killTree)]));
    const times = await race(contenders, 7);
    heading("killTree() of ten times the tree");
    for (const size of sizes.slice(1)) {
      const ratio = median(times[size].map((time, round) => time / times[size / 10][round]));
      const figure = `${duration(median(times[size])).padEnd(11)}${ratio.toFixed(1)}x as long`;
      report(`${size} processes`, figure, "12x", ratio <= 12);
    }
    await graceTime();
    await new Process(crowd.handle).killTree();
  });
}
