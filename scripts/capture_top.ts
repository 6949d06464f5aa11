// `deno run -A scripts/capture_top.ts`: prints the capture of `top` that the README shows.
//
// It needs Linux, root, unshare and tmux. The real command runs on a real terminal, in a private PID
// namespace, so that it lists only the processes that are started here.

import { spawn, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { inTerminal } from "../tests/cli/tmux.ts";
import { withFolder } from "../tests/support/children.ts";
import { PID_NAMESPACE } from "../tests/support/isolated.ts";
import { projectPath, scriptCommand } from "../tests/support/runtime.ts";

const SIZE = { columns: 96, rows: 14, noColor: "1" };

/** Enough samples for the history to show. */
const UPDATES = 24;

/** A small project: a server with three workers, and a build that is busy in bursts. */
const PROGRAMS = {
  "server.js": `
    const { spawn } = require("node:child_process");
    for (const share of [30, 12, 5]) spawn("node", ["worker.js", share]);`,
  "worker.js": `
    setInterval(() => {
      for (const end = performance.now() + process.argv[2] / 2; performance.now() < end;);
    }, 50);`,
  "build.js": `
    setInterval(() => {
      for (const end = performance.now() + 900; performance.now() < end;) Buffer.alloc(1 << 20, 1);
    }, 2000);`,
};

function capture(): Promise<string> {
  return withFolder((folder) => {
    for (const [name, text] of Object.entries(PROGRAMS)) writeFileSync(join(folder, name), text);
    for (const args of [["server.js"], ["build.js", "--watch"]]) {
      spawn("node", args, { argv0: "node", cwd: folder, stdio: "ignore" });
    }
    const top = scriptCommand(projectPath("cli.ts"), ["top", "--interval", "0.5"], ["--allow-ffi"]);
    return inTerminal(top, async ({ shows, press }) => {
      await shows(/q quit/);
      // The filter leaves out this script, tmux and top, whose command lines hold local paths.
      await press("/", "node ", "Enter", "T");
      await new Promise((resolve) => setTimeout(resolve, UPDATES * 500));
      return await shows(/filter: node/);
    }, SIZE);
  });
}

if (process.pid === 1) {
  console.log((await capture()).trimEnd());
  // Everything else in the namespace ends with its first process.
  process.exit(0);
}
const [program, ...args] = [
  ...PID_NAMESPACE,
  ...scriptCommand(projectPath("scripts/capture_top.ts")),
];
const { status, error } = spawnSync(program, args, { stdio: "inherit" });
if (error) throw error;
process.exit(status ?? 1);
