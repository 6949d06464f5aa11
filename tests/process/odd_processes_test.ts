// Nothing that one process does, and no quirk of its kernel, may fail or hang a listing.

import { assert, assertEquals, assertThrows } from "@std/assert";
import { copyFileSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import process from "node:process";
import * as api from "../../mod.ts";
import { linuxBackend } from "../../src/platform/linux/backend.ts";
import { completeName, namingArguments } from "../../src/platform/posix/process_text.ts";
import { useBackend } from "../../src/platform/select.ts";
import { buildC, buildLibrary } from "../support/c.ts";
import { withFolder } from "../support/children.ts";
import { isolated, PID_NAMESPACE } from "../support/isolated.ts";
import { puppetPath, withPuppet } from "../support/puppet.ts";
import { output, projectPath, scriptCommand } from "../support/runtime.ts";
import { test } from "../support/test.ts";
import { afterMounting, type Files, writeFiles } from "../system/fixtures.ts";

const scenarios = new URL("scenarios/odd_processes.ts", import.meta.url);

test(
  "a directory too deep for the kernel to spell is null in a table",
  ["linux", "bash"],
  () =>
    withFolder(async (folder) => {
      const name = "d".repeat(250);
      const descend = `for _ in {1..17}; do mkdir ${name}; cd ${name}; done; exec "$0"`;
      try {
        await withPuppet(
          async ({ pid, process }) => {
            const row = api.processTable(["name", "cwd"]).find((row) => row.pid === pid);
            assertEquals(row, { pid, name: "puppet", cwd: null });
            assertThrows(() => process.cwd(), api.SystemCallError, "ENAMETOOLONG");
            for (const command of [["ps", "--fields", "name,cwd"], ["show", `${pid}`]]) {
              assert(
                (await output(scriptCommand(projectPath("cli.ts"), command))).includes("puppet"),
              );
            }
          },
          ["bash", "-ec", descend, puppetPath()],
          { cwd: folder },
        );
      } finally {
        await output(["find", folder, "-mindepth", "1", "-delete"]);
      }
    }),
);

test(
  'no link marked "(deleted)" makes a table wait for a stalled mount',
  ["namespaces", "fuse"],
  () =>
    withFolder(async (folder) => {
      const wrap = ["timeout", "--signal=KILL", "60", ...PID_NAMESPACE];
      const rows = await isolated(scenarios, "besideStalledMount", { wrap, args: [folder] });
      assertEquals(rows.map(({ cwd, exe }: Record<string, string>) => [cwd, exe]), [
        [`${folder}/mount/d (deleted)`, `${folder}/bin/program`],
        [`${folder}/mount/d (deleted)`, `${folder}/old/program`],
      ]);
    }),
);

test(
  "another user's long name is completed without its arguments",
  ["linux", "root"],
  () =>
    withFolder((folder) => {
      const name = "browser-program-x";
      copyFileSync(puppetPath(), `${folder}/${name}`);
      return withPuppet(async ({ pid }) => {
        assertEquals(await isolated(scenarios, "namesAsNobody", { args: [[pid]] }), [[name, name]]);
      }, [buildC("launch"), `${folder}/${name}`, `${name} --flag`]);
    }),
);

test("a title gives the program's name and no more", () => {
  const cases = [
    ["browser-program", ["/opt/a b/browser-program-x --dir=/a/b"], "browser-program-x"],
    ["browser-program", ["browser-program-x: worker 1"], "browser-program-x"],
    ["browser-program", ["browser-program --log=/browser-program-y"], "browser-program"],
    ["browser-program", ["/browser-program-1/browser-program-x y"], "browser-program-x"],
    ["browser-program", ["sh", "-e", "/a/browser-program x.sh"], "browser-program x.sh"],
    ["browser-program", ["something else"], "browser-program"],
    ["Long Program Na", ["/opt/Long Program Name Two --flag"], "Long Program Name Two"],
  ] as const;
  for (const [cut, argv, name] of cases) {
    assertEquals(completeName(cut, namingArguments(cut, argv)), name);
  }
});

for (const [uid, name] of [[4001, "static-zoë"], [4002, "roomy"]] as const) {
  const how = uid === 4001 ? "points outside the caller's buffer" : "first answers ERANGE";
  test(
    `an NSS module that ${how} gives the name`,
    ["namespaces"],
    () =>
      withFolder((folder) =>
        withPuppet(async ({ pid, tell }) => {
          await tell(`uids ${uid} ${uid} ${uid}`);
          copyFileSync(buildLibrary("nss_odd"), `${folder}/libnss_odd.so.2`);
          writeFileSync(`${folder}/nsswitch.conf`, "passwd: files odd\n");
          const wrap = afterMounting(`mount --bind '${folder}/nsswitch.conf' /etc/nsswitch.conf`);
          const options = { wrap, env: { LD_LIBRARY_PATH: folder }, args: [pid] };
          assertEquals(await isolated(scenarios, "usernameOf", options), [name, name]);
        })
      ),
  );
}

test("the parent namespace's /proc names no holder of a socket", ["namespaces"], async () => {
  const wrap = ["unshare", "--pid", "--fork", "--kill-child"];
  const { holders, onPort } = await isolated(scenarios, "ownListener", { wrap });
  assertEquals(holders, [[null, null]]);
  assertEquals(onPort, "Unsupported");
});

/** The caller's own `stat` line under another ID, with fields changed by their numbers in proc(5). */
function statOf(id: number, changes: Record<number, number> = {}) {
  const fields = readFileSync("/proc/self/stat", "utf8").split(") ").at(-1)!.split(" ");
  for (const [number, value] of Object.entries(changes)) fields[Number(number) - 3] = `${value}`;
  return `${id} (odd) ${fields.join(" ")}`;
}

/** Serves the API from a /proc that holds just these files. */
function withProc(files: Files, use: () => void) {
  return withFolder((procRoot) => {
    writeFiles(procRoot, files);
    symlinkSync(`${process.pid}`, `${procRoot}/self`);
    const restore = useBackend(linuxBackend({ arch: process.arch as "x64", procRoot }));
    try {
      use();
    } finally {
      restore();
    }
  });
}

test(
  "a process that shows 0 threads is alive, unless it is being released",
  ["linux"],
  () =>
    withProc({
      "7/stat": statOf(7, { 20: 0 }),
      "7/task/7/stat": "",
      "7/task/9/stat": "",
      "8/stat": statOf(8, { 4: 0, 5: -1, 6: -1, 20: 0 }),
    }, () => {
      assertEquals([api.pidExists(7), new api.Process(7).isRunning()], [true, true]);
      assertEquals(api.processTable(["numThreads"]), [{ pid: 7, numThreads: 2 }]);
      assertEquals(api.pidExists(8), false);
    }),
);

test("a thread whose exit signal is 0 is no process and no child", ["linux"], () =>
  withProc({
    "5/stat": statOf(5),
    "5/task/5/children": "7 9 ",
    "7/stat": statOf(7, { 4: 5, 38: 0 }),
    "7/status": "Name:\todd\nTgid:\t7\n",
    "9/stat": statOf(9, { 4: 5, 38: 0 }),
    "9/status": "Name:\todd\nTgid:\t7\n",
  }, () => {
    assertEquals([api.pidExists(7), api.pidExists(9)], [true, false]);
    assertEquals(api.processTable([], { pids: [7, 9] }), [{ pid: 7 }]);
    assertEquals(new api.Process(5).children().map(({ pid }) => pid), [7]);
  }));

test(
  "a garbled stat spoils one row of a table",
  ["linux"],
  () =>
    withProc({ "7/stat": "7 (odd) S\n", "8/stat": statOf(8) }, () => {
      assertEquals(api.processTable(["name"]), [{ pid: 7, name: null }, { pid: 8, name: "odd" }]);
      assertThrows(() => new api.Process(7), api.SystemCallError, "/7");
    }),
);

test(
  "a /proc in which the caller has its own PID by chance is refused",
  ["linux"],
  () =>
    withProc(
      { [`${process.pid}/status`]: `Name:\tx\nNSpid:\t${process.pid}\t${process.pid}\n` },
      () => {
        assertThrows(api.pids, api.Unsupported, "PID namespace");
      },
    ),
);
