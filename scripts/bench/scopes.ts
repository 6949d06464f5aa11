// Scopes and `hostpulse kill`. They run in a PID and network namespace of their own, since kill-port
// ends whatever it finds.

import { execFileSync, spawnSync } from "node:child_process";
import process from "node:process";
import { ProcessScope } from "../../mod.ts";
import { SANDBOX } from "../../tests/process/scope/sandbox.ts";
import { portIsFree } from "../../tests/process/scope/stage.ts";
import { buildC } from "../../tests/support/c.ts";
import { until, withChild } from "../../tests/support/children.ts";
import { withPuppet } from "../../tests/support/puppet.ts";
import { projectPath, runtime, scriptCommand } from "../../tests/support/runtime.ts";
import { toolPath } from "../tools.mjs";
import { compare, type Contender, timed } from "./measure.ts";
import { withFloor } from "./peers.ts";

function members(): Promise<unknown> {
  return withPuppet(async (root) => {
    const scope = new ProcessScope();
    scope.add(root.handle);
    for (let branch = 0; branch < 3; branch++) await root.tell("chain 3");
    if (scope.members().length !== 10) throw new Error("The scope does not have 10 members");
    await withFloor((floor) =>
      compare("members() of a scope of 10 among 1,000 others", timed(() => scope.members(), 5), {
        "C floor": [floor("stat"), { within: 0.5 }],
      })
    );
    await scope.close();
  });
}

/** Times a command on Node, from its start until the port of a fresh server is free. */
function freeingAPort(args: (port: number) => string[]): Contender {
  return () =>
    withChild([buildC("resource_holder"), "tcp", "127.0.0.1"], (_, line) => {
      const [{ port }] = JSON.parse(line);
      return timed(async () => {
        execFileSync("node", args(port), { stdio: "ignore" });
        await until("the port is free", () => portIsFree(port));
      })();
    });
}

function killByPort(killPort: string): Promise<unknown> {
  const installed = freeingAPort((port) => [projectPath("dist/esm/cli.js"), "kill", `:${port}`]);
  return compare("The installed `hostpulse kill :PORT` among 1,000 processes", installed, {
    "kill-port": [freeingAPort((port) => [killPort, `${port}`]), { faster: 1 }],
  }, 11);
}

/** The part that runs in the namespace, which ends the crowd when it is over. */
export function inSandbox(killPort: string): Promise<void> {
  return withPuppet(async ({ tell }) => {
    for (let count = 0; count < 1000; count++) await tell("child");
    await members();
    if (runtime === "node") await killByPort(killPort);
    // The harness would print a result, and the crowd holds this process's pipes.
    process.exit(0);
  });
}

export function scopes(): Promise<void> {
  if (runtime === "node") execFileSync("node", [projectPath("scripts/build_dist.mjs")]);
  const args = [import.meta.url, "inSandbox", JSON.stringify([toolPath("kill-port", "cli.js")])];
  const command = scriptCommand(projectPath("tests/support/isolated_main.ts"), args);
  const [file, ...rest] = [...SANDBOX, ...command];
  const { status } = spawnSync(file, rest, { stdio: "inherit" });
  return status === 0 ? Promise.resolve() : Promise.reject(new Error(`It ended with ${status}`));
}
