// Each of these runs in a private PID and mount namespace.

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { TopSampler } from "../../src/cli/commands/top/sampler.ts";
import { buildC } from "../support/c.ts";
import { start, until, withChild } from "../support/children.ts";
import { printed } from "./support.ts";

export function systemBesideDeadMount(mountpoint: string) {
  mkdirSync(mountpoint);
  return withChild([buildC("dead_mount"), mountpoint, "fuse.sshfs"], async (server) => {
    // Deno's child object sends only one signal, which must be the last.
    process.kill(server.pid, "SIGSTOP");
    const stat = `/proc/${server.pid}/stat`;
    await until("the server stops", () => readFileSync(stat, "utf8").includes(") T "));
    return printed(["system"]);
  });
}

/** Uses at least 50 ms of CPU, and then waits. */
const WORKER = `until read -r _ _ _ _ _ _ _ _ _ _ _ _ _ user system _ </proc/$$/stat &&
  [ $((user + system)) -ge 5 ]; do :; done; echo; read -r line`;

async function workerWithPid(pid: number) {
  for (;;) {
    writeFileSync("/proc/sys/kernel/ns_last_pid", `${pid - 1}`);
    const worker = start(["sh", "-c", WORKER]);
    await worker.line();
    if (worker.pid === pid) return worker;
    // One of the runtime's threads came first.
    await worker.stop();
  }
}

/** The row of one PID, a second apart: twice with its first owner, then with the next. */
export async function rowsAcrossPidReuse() {
  const pid = 5000;
  let now = 0;
  const sampler = new TopSampler(() => now += 1000);
  const look = () => sampler.sample().processes.find((row) => row.pid === pid);
  const first = await workerWithPid(pid);
  const rows = [look(), look()];
  await first.stop();
  const second = await workerWithPid(pid);
  rows.push(look());
  await second.stop();
  return rows;
}
