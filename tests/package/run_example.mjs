// Runs one example, given as JSON, and ends as it does. Started in a private PID and network
// namespace, with which everything that the example leaves behind goes.

import { spawn } from "node:child_process";
import { once } from "node:events";
import process from "node:process";

const { command: [file, ...args], until, withServer } = JSON.parse(process.argv[2]);

if (withServer) {
  const server = spawn("node", ["server.js"], { stdio: ["ignore", "pipe", "inherit"] });
  await once(server.stdout, "data");
}

// In a group of its own, as a terminal's foreground job is.
const example = spawn(file, args, { detached: true, stdio: ["ignore", "pipe", "inherit"] });
let printed = "";
let interrupted = false;
example.stdout.setEncoding("utf8").on("data", (text) => {
  process.stdout.write(text);
  printed += text;
  if (interrupted || !until || !new RegExp(until, "m").test(printed)) return;
  interrupted = true;
  process.kill(-example.pid, "SIGINT");
});

function end(code, complaint) {
  if (code !== 0) console.error(complaint);
  process.stdout.write("", () => process.exit(code));
}

setTimeout(() => end(1, "The example did not end within 120 s"), 120_000);
const [code, signal] = await once(example, "exit");
// What it left running may hold its output open for ever.
await Promise.race([once(example, "close"), new Promise((resolve) => setTimeout(resolve, 200))]);
const endedWell = until
  ? interrupted && (signal === "SIGINT" || [0, 130].includes(code))
  : code === 0;
end(endedWell ? 0 : 1, `The example ended with ${signal ?? code}`);
