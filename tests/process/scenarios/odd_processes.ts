// Parts of odd_processes_test.ts that run in a process of their own.

import { copyFileSync, linkSync, mkdirSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { createServer } from "node:net";
import { netConnections, Process, processesOnPort, processTable } from "../../../mod.ts";
import { buildC } from "../../support/c.ts";
import { withChild } from "../../support/children.ts";
import { becomeNobody } from "../../support/isolated.ts";
import { puppetPath, untilState, withPuppet } from "../../support/puppet.ts";

export function namesAsNobody(pids: number[]) {
  becomeNobody();
  const table = processTable(["name"]);
  return pids.map((pid) => [new Process(pid).name(), table.find((row) => row.pid === pid)!.name]);
}

export function usernameOf(pid: number) {
  return [new Process(pid).username(), processTable(["username"], { pids: [pid] })[0].username];
}

/** In a private mount namespace: links marked "(deleted)" that lead onto a stalled mount. */
export function besideStalledMount(folder: string) {
  const mount = `${folder}/mount`;
  mkdirSync(mount);
  mkdirSync(`${folder}/bin`);
  copyFileSync(puppetPath(), `${folder}/bin/program`);
  linkSync(`${folder}/bin/program`, `${folder}/other-name`);
  return withChild(
    [buildC("dead_mount"), mount, "fuse.sshfs"],
    (server) =>
      withPuppet(
        async ({ pid }) => {
          try {
            // The program keeps one name, and the way to the other now leads into the mount.
            rmSync(`${folder}/bin/program`);
            symlinkSync(`${mount}/file`, `${folder}/bin/program (deleted)`);
            new Process(server.pid).suspend();
            await untilState(server.pid, "T");
            const row = () => processTable(["name", "cwd", "exe"]).find((row) => row.pid === pid);
            const lastIsLink = row();
            renameSync(`${folder}/bin`, `${folder}/old`);
            rmSync(`${folder}/old`, { recursive: true });
            symlinkSync(mount, `${folder}/old`);
            return [lastIsLink, row()];
          } finally {
            await server.stop();
          }
        },
        [`${folder}/bin/program`],
        { cwd: `${mount}/d (deleted)` },
      ),
  );
}

/** In a PID namespace that sees its parent's /proc. */
export async function ownListener() {
  const server = createServer();
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address() as { port: number };
  try {
    const rows = netConnections("tcp").filter(({ local }) => local?.port === port);
    let onPort;
    try {
      onPort = processesOnPort(port).map(({ pid }) => pid);
    } catch (error) {
      onPort = (error as Error).name;
    }
    return { holders: rows.map(({ pid, fd }) => [pid, fd]), onPort };
  } finally {
    server.close();
  }
}
