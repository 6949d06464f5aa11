// Starts the standalone server that is named, and prints its answer to one request.
import { spawn } from "node:child_process";
import process from "node:process";
import { setTimeout } from "node:timers/promises";

const env = { ...process.env, HOSTNAME: "127.0.0.1", PORT: "3000" };
const server = spawn(process.execPath, [process.argv[2]], { env, stdio: ["ignore", 2, 2] });
let response;
while (!response && server.exitCode === null) {
  response = await fetch("http://127.0.0.1:3000/api").catch(() => setTimeout(50));
}
console.log(await response.text());
server.kill("SIGKILL");
