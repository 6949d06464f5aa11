// These run in a private PID, mount and network namespace.

import { assert, assertEquals } from "@std/assert";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import process from "node:process";
import { ProcessScope } from "../../mod.ts";
import { observeHost } from "../../otel.ts";
import { blockUntil } from "../contract/children.ts";
import { buildC } from "../support/c.ts";
import { start, withChild, withFolder } from "../support/children.ts";
import { stateOf, untilState } from "../support/puppet.ts";
import { output } from "../support/runtime.ts";
import { labelled, recordingMeter, sum, valuesOf } from "./recording_meter.ts";

export function besideDeadMount() {
  return withFolder(async (folder) => {
    await withChild([buildC("dead_mount"), folder, "fuse.sshfs"], async (server) => {
      process.kill(server.pid, "SIGSTOP");
      await untilState(server.pid, "T");
      const meter = recordingMeter();
      observeHost(meter);
      const points = meter.collect();
      const sizesOf = (mountpoint: string) =>
        valuesOf(points, "system.filesystem.limit", { "system.filesystem.mountpoint": mountpoint });
      assertEquals([sizesOf("/").length, sizesOf(folder).length], [1, 0]);
    });
    await output(["umount", "--lazy", folder]);
  });
}

/** Ends once it has used 20 ticks, which are 0.2 s, of CPU in user mode. */
const BURN = "until read -r -a stat < /proc/$$/stat; ((stat[13] >= 20)); do :; done";

export async function scopeCounters() {
  const scope = new ProcessScope({ killOnExit: false });
  const script = 'echo; read; sleep 600 & echo; read; kill $!; wait; bash -c "$0"; echo; read';
  const shell = start(["bash", "-c", script, BURN], { env: { ...process.env, ...scope.env } });
  await shell.line();
  scope.add(shell.handle);
  const meter = recordingMeter();
  observeHost(meter, { processes: { job: scope }, metrics: ["process"] });

  async function step() {
    shell.send("");
    await shell.line();
    const points = meter.collect();
    const total = (name: string) => sum(valuesOf(points, name, labelled("job")));
    const [threads, cpu, faults] = ["thread.count", "cpu.time", "paging.faults"]
      .map((name) => total(`process.${name}`));
    return { threads, cpu, faults };
  }
  const [withSleeper, afterBurner] = [await step(), await step()];
  assertEquals([withSleeper.threads, afterBurner.threads], [2, 1]);
  assert(afterBurner.faults >= withSleeper.faults);
  // The burner lived only between the two collections.
  assert(afterBurner.cpu - withSleeper.cpu >= 0.19, JSON.stringify(afterBurner));

  await shell.stop();
  await scope.close();
  assertEquals(valuesOf(meter.collect(), "process.cpu.time", labelled("job")), []);
}

export async function countsByState() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const client = connect(server.address().port, "127.0.0.1");
  await Promise.all([once(client, "connect"), once(server, "connection")]);
  const [stopped, zombie] = [0, 1].map(() => spawn("sleep", ["600"], { stdio: "ignore" }));
  const meter = recordingMeter();
  observeHost(meter, { processes: { zombie } });
  assertEquals(valuesOf(meter.collect(), "process.thread.count", labelled("zombie")), [1]);

  process.kill(stopped.pid!, "SIGSTOP");
  zombie.kill("SIGKILL");
  blockUntil("both react", () => stateOf(stopped.pid!) === "T" && stateOf(zombie.pid!) === "Z");
  const points = meter.collect();
  stopped.kill("SIGKILL");
  client.destroy();
  server.close();

  const sockets = (state: string) =>
    valuesOf(points, "system.network.connection.count", { "network.connection.state": state });
  assertEquals(["listen", "established", "time_wait"].map(sockets), [[1], [2], [0]]);
  const processes = (state: string) =>
    valuesOf(points, "system.process.count", { "process.state": state });
  assertEquals(["stopped", "defunct"].map(processes), [[1], [1]]);
  assertEquals(valuesOf(points, "process.thread.count", labelled("zombie")), []);
}
