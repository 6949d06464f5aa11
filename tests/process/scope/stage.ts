// Starting actor.mjs, on any platform, and telling who is still there.

import { spawn, type SpawnOptions } from "node:child_process";
import fs from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import process from "node:process";
import { findProcesses, Process, type ProcessScope } from "../../../mod.ts";
import { until, withFolder } from "../../support/children.ts";
import { projectPath, runtime } from "../../support/runtime.ts";

export interface Part {
  name: string;
  /** A file to wait for before it does anything. */
  cue?: string;
  listens?: boolean;
  /** Each gets a session of its own, unless it says `sameSession`. */
  children?: (Part & { envless?: boolean; sameSession?: boolean })[];
  /** Once it has started its children. */
  exits?: boolean;
}

export function actorCommand(folder: string, part: Part) {
  const flags = runtime === "deno" ? ["run", "-A", "--no-config", "--quiet"] : [];
  const script = projectPath("tests/process/scope/actor.mjs");
  return [process.execPath, ...flags, script, folder, JSON.stringify(part)];
}

export function envOf(scope: ProcessScope) {
  return { ...process.env, ...scope.env };
}

function stageIn(folder: string) {
  /** What an actor reported when it was ready. */
  async function report(name: string): Promise<{ pid: number; port: number }> {
    const file = join(folder, name);
    await until(`${name} is ready`, () => fs.existsSync(file), 60_000);
    return JSON.parse(fs.readFileSync(file, "utf8"));
  }
  return {
    folder,
    report,
    ready: async (name: string) => new Process((await report(name)).pid),
    cue: (file: string) => fs.writeFileSync(join(folder, file), ""),
    start(part: Part, options?: SpawnOptions) {
      const [file, ...args] = actorCommand(folder, part);
      const child = spawn(file, args, { stdio: "ignore", ...options });
      child.unref();
      return child;
    },
  };
}

export type Stage = ReturnType<typeof stageIn>;

/** The actors that are left end when `use` is over. */
export function withStage<T>(use: (stage: Stage) => Promise<T>) {
  return withFolder((folder) => use(stageIn(folder)));
}

export function reaped(child: ReturnType<typeof spawn>) {
  return until("the child is reaped", () => (child.exitCode ?? child.signalCode) !== null, 60_000);
}

export function isAlive(process: Process) {
  return process.wait({ timeoutMs: 0 }).then(() => false, () => true);
}

/** Asks the kernel by binding, and not this library. */
export function portIsFree(port: number) {
  return new Promise<boolean>((resolve) => {
    const server = createServer().on("error", () => resolve(false));
    server.listen(port, "127.0.0.1", () => server.close(() => resolve(true)));
  });
}

/** Windows gives each detached program a console host, which is a member like any other. */
export function pidsOf(processes: readonly Process[]) {
  const hosts = process.platform === "win32" ? findProcesses({ name: "conhost" }) : [];
  return processes.filter((each) => !hosts.some((host) => host.equals(each)))
    .map(({ pid }) => pid).sort((a, b) => a - b);
}
