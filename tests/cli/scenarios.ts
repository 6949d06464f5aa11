// Each of these runs in a private PID and mount namespace.

import { mkdirSync, readFileSync } from "node:fs";
import process from "node:process";
import { buildC } from "../support/c.ts";
import { until, withChild } from "../support/children.ts";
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
