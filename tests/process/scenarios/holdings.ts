// Parts of the tests in this folder that run in a process of their own.

import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { netConnections, Process } from "../../../mod.ts";
import { type Step, withHolder, withKernel } from "../../system/network/support.ts";
import { buildC } from "../../support/c.ts";
import { until, withChild } from "../../support/children.ts";
import { becomeNobody } from "../../support/isolated.ts";

/** "ok" or the name of the error, for each method. */
export function outcomes(process: Process, cpus = new Process().cpuAffinity()) {
  const calls = {
    ioCounters: () => process.ioCounters(),
    threads: () => process.threads(),
    numFds: () => process.numFds(),
    openFiles: () => process.openFiles(),
    connections: () => process.connections("all"),
    cpuAffinity: () => process.cpuAffinity(),
    setCpuAffinity: () => process.setCpuAffinity(cpus),
  };
  return Object.fromEntries(
    Object.entries(calls).map(([name, call]) => {
      try {
        call();
        return [name, "ok"];
      } catch (error) {
        return [name, (error as Error).name];
      }
    }),
  );
}

export function outcomesAsNobody(pids: number[]) {
  const processes = pids.map((pid) => new Process(pid));
  becomeNobody();
  return processes.map((process) => outcomes(process));
}

/** In a private PID namespace: asks a Process whose PID has gone to a newcomer. */
export async function afterReuse() {
  const [old, cpus] = await withHolder([], ({ pid }) => {
    const process = new Process(pid);
    return [process, process.cpuAffinity()] as const;
  });
  writeFileSync("/proc/sys/kernel/ns_last_pid", String(old.pid - 1));
  return await withHolder([["tcp", "::1"]], ({ pid }) => ({
    reused: pid === old.pid,
    outcomes: outcomes(old, cpus.slice(0, 1)),
    untouched: new Process(pid).cpuAffinity().join() === cpus.join(),
  }));
}

export function onDeadMount(folder: string) {
  const steps: Step[] = [
    ["r", `${folder}/file`],
    ["r", `${folder}/kept (deleted)`],
    ["r", `${folder}/gone`],
    ["unlink", `${folder}/gone`],
    ["r", `${folder}/directory`],
    ["r+", `${folder}/pipe`],
    ["tcp", "::1"],
  ];
  return withChild(
    [buildC("dead_mount"), folder, "fuse.sshfs"],
    (server) =>
      withHolder(steps, async ({ pid }) => {
        try {
          new Process(server.pid).suspend();
          const state = () => readFileSync(`/proc/${server.pid}/stat`, "utf8");
          await until("the server stops", () => state().includes(") T "));
          const stat = spawnSync("stat", ["-L", `/proc/${pid}/fd/3`], {
            timeout: 300,
            killSignal: "SIGKILL",
          });
          const holder = new Process(pid);
          const paths = () => holder.openFiles().filter(({ fd }) => fd > 2).map(({ path }) => path);
          outcomes(holder);
          netConnections("all");
          const stopped = paths();
          const withoutStatx = withKernel({ symbols: { statx: () => -1 } }, paths);
          execFileSync("umount", ["--lazy", "--no-canonicalize", "--internal-only", folder]);
          return { statHangs: stat.signal === "SIGKILL", stopped, withoutStatx, detached: paths() };
        } finally {
          // The holder cannot close its files while the server neither answers nor dies.
          await server.stop();
        }
      }),
  );
}
