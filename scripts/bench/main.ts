// `deno task bench [GROUP...]`: runs the benchmark on Deno and then on Node, on Linux.

import { spawnSync } from "node:child_process";
import process from "node:process";
import { projectPath } from "../../tests/support/runtime.ts";

const groups = process.argv.slice(2);
const runner = projectPath("scripts/bench/run.ts");
const hooks = projectPath("scripts/hooks/node_hooks.mjs");

for (
  const [program, ...args] of [
    ["node", projectPath("scripts/setup.mjs")],
    [
      process.execPath,
      "run",
      "-A",
      "--unstable-detect-cjs",
      "--v8-flags=--expose-gc",
      runner,
      ...groups,
    ],
    ["node", "--expose-gc", "--import", hooks, runner, ...groups],
  ]
) {
  const { status } = spawnSync(program, args, { stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}
