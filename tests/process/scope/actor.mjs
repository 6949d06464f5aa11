// A program for the portable scope tests: `actor.mjs FOLDER PART`, where PART is JSON.
// It reports in the file FOLDER/NAME, and ends when the folder is removed.

import { spawn } from "node:child_process";
import fs from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const [folder, part] = process.argv.slice(2);
const { name, cue, listens, children = [], exits } = JSON.parse(part);

const pause = () => new Promise((resolve) => setTimeout(resolve, 20));
const has = (file) => fs.existsSync(join(folder, file));

async function waitFor(file) {
  while (!has(file)) {
    if (!has("")) process.exit();
    await pause();
  }
}

if (cue) await waitFor(cue);

for (const child of children) {
  const flags = "Deno" in globalThis ? ["run", "-A", "--no-config", "--quiet"] : [];
  const args = [...flags, fileURLToPath(import.meta.url), folder, JSON.stringify(child)];
  const kept = ([key]) => !(child.envless && key.startsWith("HOSTPULSE_"));
  const env = Object.fromEntries(Object.entries(process.env).filter(kept));
  // On Windows the runtime itself ends a child that is not detached, when its parent exits.
  const detached = !child.sameSession || process.platform === "win32";
  spawn(process.execPath, args, { detached, env, stdio: "ignore" }).unref();
}

const server = listens && createServer((socket) => socket.destroy());
if (server) await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
// Wine knows a socket's owner only once that process has used it, and an option counts as use.
if (process.platform === "win32") server?._handle?.setNoDelay?.(true);

const report = JSON.stringify({ pid: process.pid, port: server ? server.address().port : null });
fs.writeFileSync(join(folder, `${name}.part`), report);
fs.renameSync(join(folder, `${name}.part`), join(folder, name));

if (!exits) await waitFor("never");
process.exit();
