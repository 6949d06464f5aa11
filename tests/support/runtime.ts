import { spawn } from "node:child_process";
import process from "node:process";
import { fileURLToPath } from "node:url";

export const runtime = "Deno" in globalThis ? "deno" : "Bun" in globalThis ? "bun" : "node";

/** The absolute path of a file of this project. */
export function projectPath(path = "") {
  return fileURLToPath(new URL(`../../${path}`, import.meta.url));
}

/** The command that runs a TypeScript file on the runtime that runs this test. */
export function scriptCommand(script: string, args: string[] = [], denoFlags = ["-A"]) {
  const flags = {
    deno: ["run", "--quiet", "--no-prompt", "--config", projectPath("deno.json"), ...denoFlags],
    node: ["--import", new URL("../../scripts/hooks/node_hooks.mjs", import.meta.url).href],
    bun: ["--preload", projectPath("scripts/hooks/bun_hooks.mjs")],
  }[runtime];
  return [process.execPath, ...flags, script, ...args];
}

export interface RunOptions {
  /** Added to this process's environment. */
  env?: Record<string, string>;
  cwd?: string;
}

/** Runs a command to its end. */
export function run([file, ...args]: string[], { env, cwd }: RunOptions = {}) {
  const child = spawn(file, args, {
    cwd,
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "pipe"],
  });
  let stdout = "", stderr = "";
  child.stdout.setEncoding("utf8").on("data", (text) => stdout += text);
  child.stderr.setEncoding("utf8").on("data", (text) => stderr += text);
  return new Promise<
    { code: number | null; signal: string | null; stdout: string; stderr: string }
  >(
    (resolve, reject) => {
      child.on("error", reject);
      child.on("close", (code, signal) => resolve({ code, signal, stdout, stderr }));
    },
  );
}

/** The standard output of a command that must succeed. */
export async function output(command: string[], options?: RunOptions) {
  const { code, signal, stdout, stderr } = await run(command, options);
  if (code === 0) return stdout;
  throw new Error(`${command.join(" ")} ended with ${signal ?? code}\n${stderr}${stdout}`);
}
