// Starting child.mjs on the runtime that runs the test, and giving it orders.

import { spawn, type SpawnOptions } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { Process } from "../../mod.ts";
import { backend } from "../../src/platform/select.ts";
import { until } from "../support/children.ts";
import { runtime } from "../support/runtime.ts";

/** Set under qemu, which cannot start itself: this machine's own build of the same runtime. */
export const NATIVE_RUNTIME = process.env.CONTRACT_NATIVE_RUNTIME;

function commandFor(folder: string, args: string[] = []) {
  const flags = runtime === "deno" ? ["run", "-A", "--no-config", "--quiet"] : [];
  const script = fileURLToPath(new URL("child.mjs", import.meta.url));
  return [NATIVE_RUNTIME ?? process.execPath, ...flags, script, folder, ...args];
}

/** The other end of a child's folder. */
async function connect(folder: string, hasEnded = () => false) {
  let orders = 0;
  function send(order: string, ...args: unknown[]) {
    const file = join(folder, String(orders++));
    fs.writeFileSync(`${file}.unsent`, JSON.stringify([order, ...args]));
    fs.renameSync(`${file}.unsent`, `${file}.order`);
    return `${file}.answer`;
  }
  async function ask(order: string, ...args: unknown[]) {
    const file = send(order, ...args);
    await until(`the child answers "${order}"`, () => fs.existsSync(file) || hasEnded(), 120_000);
    if (!fs.existsSync(file)) throw new Error(`The child ended before it answered "${order}"`);
    const { value, error } = JSON.parse(fs.readFileSync(file, "utf8"));
    if (error) throw new Error(`The child failed at "${order}": ${error}`);
    return value;
  }
  const pid: number = await ask("pid");
  // A backend without processes has children too, for `getrusage`.
  return { pid, folder, send, ask, process: (backend().process && new Process(pid))! };
}

export type Member = Awaited<ReturnType<typeof connect>>;

/** Has `parent` start a child. That one ends when the first child's folder is removed. */
export async function childOf(parent: Member) {
  const folder = fs.mkdtempSync(join(parent.folder, "child-"));
  await parent.ask("spawn", commandFor(folder));
  return await connect(folder);
}

export interface Child extends Member {
  command: string[];
  /** How the runtime saw it end; it has been reaped by then. */
  exited: Promise<{ code: number | null; signal: string | null }>;
}

/** Runs `use` on a child that is ready and works in a fresh folder; then ends it. */
export async function withChild(
  use: (child: Child) => unknown,
  { args, ...options }: SpawnOptions & { args?: string[] } = {},
) {
  // The native call also expands Windows' short names.
  const folder = fs.realpathSync.native(fs.mkdtempSync(join(tmpdir(), "contract é-")));
  const command = commandFor(folder, args);
  const handle = spawn(command[0], command.slice(1), { cwd: folder, stdio: "ignore", ...options });
  const exited: Child["exited"] = new Promise((resolve, reject) => {
    handle.on("error", reject).on("exit", (code, signal) => resolve({ code, signal }));
  });
  try {
    const hasEnded = () => (handle.exitCode ?? handle.signalCode) !== null;
    await use({ ...await connect(folder, hasEnded), command, exited });
  } finally {
    handle.kill("SIGKILL");
    await exited;
    // Windows keeps the folder for as long as a descendant works in it, and Deno does not retry.
    const remove = () => fs.promises.rm(folder, { recursive: true, force: true });
    await until("its folder is removed", () => remove().then(() => true, () => false));
  }
}

/** Like `until`, but holds up the event loop, so that the runtime cannot reap meanwhile. */
export function blockUntil(what: string, holds: () => boolean) {
  const deadline = performance.now() + 60_000;
  while (!holds()) {
    if (performance.now() > deadline) throw new Error(`Gave up waiting until ${what}`);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
  }
}
