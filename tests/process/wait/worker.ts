// A Worker that waits for the PID that it is sent. It posts "ready", "waiting" and the exit code.
import { parentPort } from "node:worker_threads";
import { Process } from "../../../mod.ts";

parentPort!.on("message", async (pid) => {
  const exit = new Process(pid).wait();
  parentPort!.postMessage("waiting");
  parentPort!.postMessage(await exit);
});
parentPort!.postMessage("ready");
