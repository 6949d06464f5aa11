// Scopes on Windows. wine_test.ts runs this file.

import { assert, assertEquals } from "@std/assert";
import fs from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { ProcessScope } from "../../../mod.ts";
import * as portable from "../../process/scope/portable.ts";
import { isAlive, pidsOf, portIsFree, withStage } from "../../process/scope/stage.ts";
import { output, projectPath, runtime, scriptCommand } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";

const { WINDOWS_NODE, NPM_CLI } = process.env as Record<string, string>;

/** Starting a runtime is slow under Wine, so Deno and Bun only show that their FFI serves a job. */
const names = runtime === "node" ? Object.keys(portable.TITLES) : ["findsEnvlessDaemonsIfItSaysSo"];

for (const name of names as (keyof typeof portable.TITLES)[]) {
  test(portable.TITLES[name], () => portable[name]());
}

test("a scope promises all, and a killed caller takes npm run dev along", async () => {
  assertEquals(new ProcessScope().guarantees, { envless: true, callerKilled: "all" });
  const milliseconds = await portable.takesItsServerAlongWhenKilled(([file, ...args], folder) => {
    // The server is detached, so that Node's own job object would not end it.
    const options = { detached: true, stdio: "ignore" };
    const call = JSON.stringify([file, args, options]);
    fs.writeFileSync(join(folder, "dev.cjs"), `require("child_process").spawn(...${call});`);
    const scripts = { dev: `${WINDOWS_NODE} dev.cjs` };
    fs.writeFileSync(join(folder, "package.json"), JSON.stringify({ scripts }));
    const quiet = ["--no-update-notifier", "--cache", folder];
    return [WINDOWS_NODE, NPM_CLI, "--prefix", folder, ...quiet, "run", "dev"];
  });
  assert(milliseconds < 1000, `the port was taken for ${milliseconds} ms`);
});

if (runtime === "node") {
  test("hostpulse kill :PORT frees the port", () =>
    withStage(async ({ start, report, ready }) => {
      start({ name: "server", listens: true, children: [{ name: "worker" }] });
      const [{ port }, family] = await Promise.all([
        report("server"),
        Promise.all(["server", "worker"].map(ready)),
      ]);
      const command = scriptCommand(projectPath("cli.ts"), ["kill", `:${port}`, "--json"]);
      const { targets } = JSON.parse(await output(command));
      assertEquals(targets[0].pids, pidsOf([family[0]]));
      assertEquals(await Promise.all(family.map(isAlive)), [false, false]);
      assert(await portIsFree(port));
    }));
}
