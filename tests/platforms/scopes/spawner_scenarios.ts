// Each way to start a child, on the runtimes that have it.

import { assertEquals } from "@std/assert";
import { spawn } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Child, ProcessScope } from "../../../mod.ts";
import { runs, untilGone } from "../../process/scope/sandbox.ts";
import { envOf, pidsOf } from "../../process/scope/stage.ts";
import { until, withFolder } from "../../support/children.ts";

// deno-lint-ignore no-explicit-any
const { Deno, Bun } = globalThis as any;

type Spawner = (args: string[], options: { env: NodeJS.ProcessEnv; cwd: string }) => Child;

/** Gives the names of those that were tried. */
export async function everySpawner(execaPath: string) {
  const { execa } = await import(pathToFileURL(execaPath).href);
  const spawners: Record<string, Spawner | undefined> = {
    "node:child_process": (args, options) => spawn("sh", args, options),
    execa: (args, options) => execa("sh", args, { ...options, reject: false }),
    "Deno.Command": Deno &&
      ((args, options) => new Deno.Command("sh", { args, ...options }).spawn()),
    "Bun.spawn": Bun && ((args, options) => Bun.spawn(["sh", ...args], options)),
  };
  const tried = Object.entries(spawners).filter(([, spawner]) => spawner);
  for (const [name, spawner] of tried) {
    await withFolder(async (cwd) => {
      const script = `daemon() { (setsid $1 sleep 600 >&- 2>&- & echo $! >>pids); }
        daemon; until [ -e added ]; do sleep 0.01; done; daemon "env -i"; : >done`;
      const scope = new ProcessScope();
      const child = spawner!(["-c", script], { env: envOf(scope), cwd });
      assertEquals(scope.add(child), child);
      writeFileSync(join(cwd, "added"), "");
      await until("the daemons run", () => existsSync(join(cwd, "done")));
      await untilGone(child.pid!);
      const daemons = readFileSync(join(cwd, "pids"), "utf8").trim().split("\n").map(Number);
      assertEquals(pidsOf(scope.members()), daemons, name);
      await scope[Symbol.asyncDispose]();
      assertEquals(daemons.filter(runs), [], name);
    });
  }
  return tried.map(([name]) => name);
}
