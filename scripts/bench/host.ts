import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import os from "node:os";
import process from "node:process";
import * as hostpulse from "../../mod.ts";
import { projectPath, runtime } from "../../tests/support/runtime.ts";
import { compare, type Contender, median, type Target, timed } from "./measure.ts";
import { npmPeer, withPsutil } from "./peers.ts";

function command(program: string, ...args: string[]): Contender {
  return timed(() => {
    const { status } = spawnSync(program, args, { cwd: projectPath() });
    if (status !== 0) throw new Error(`${args.join(" ")} ended with ${status}`);
  });
}

/** Calls that come close together share a check, so this leaves a gap before each. */
function spaced(work: () => unknown): Contender {
  return () => {
    const times = Array.from({ length: 200 }, () => {
      for (const end = performance.now() + 0.15; performance.now() < end;);
      const start = performance.now();
      work();
      return performance.now() - start;
    });
    return Promise.resolve(median(times));
  };
}

export async function uptime(): Promise<void> {
  await compare("uptime(), in a loop", timed(hostpulse.uptime, 20_000), {
    "os.uptime()": [timed(os.uptime, 20_000), { within: 1 }],
  });
  await compare("uptime(), 0.15 ms apart", spaced(hostpulse.uptime), {
    "os.uptime()": [spaced(os.uptime)],
  });
}

export async function startUp(): Promise<void> {
  if (runtime !== "deno") return;
  writeFileSync(projectPath(".cache/empty.ts"), "");
  await command("node", "scripts/build_dist.mjs")();
  // Only the installed command has a target.
  const ways: [args: string[], target?: Target][] = [
    [["dist/esm/cli.js"], { within: 1.3 }],
    [["--unstable-lazy-dynamic-imports", "cli.ts"]],
    [["cli.ts"]],
  ];
  const denoRun = (...args: string[]) => command(process.execPath, "run", "-A", ...args);
  for (const [args, target] of ways) {
    await compare(`deno run -A ${args.join(" ")}`, denoRun(...args), {
      "an empty script": [denoRun(".cache/empty.ts"), target],
    }, 61);
  }
}

export async function system(): Promise<void> {
  await compare("getrusage()", timed(hostpulse.getrusage, 20_000), {
    "resourceUsage()": [timed(process.resourceUsage, 20_000), { within: 1.2 }],
  }, 61);
  const { mem } = await npmPeer<{ mem(): Promise<unknown> }>("systeminformation");
  await withPsutil((psutil) =>
    compare("virtualMemory()", timed(hostpulse.virtualMemory, 2000), {
      psutil: [psutil("memory", 500), { faster: 2 }],
      systeminformation: [timed(mem, 20), { faster: 30 }],
    })
  );
}
