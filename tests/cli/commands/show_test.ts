import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { readFileSync } from "node:fs";
import process from "node:process";
import { until } from "../../support/children.ts";
import { projectPath } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import { cellsOf, HOSTILE, HOSTILE_ESCAPED, json, printed, withHolder } from "../support.ts";

const STEPS = ["tcp", "127.0.0.1", "w", `log ${HOSTILE}`, "seek", "1234", "thread", HOSTILE];

// deno-fmt-ignore
const KEYS = [
  "pid", "name", "status", "createTime", "cmdline", "exe", "cwd", "root", "terminal", "ppid", "pgid",
  "sid", "parents", "children", "username", "uids", "gids", "groups", "umask", "cpuTimes",
  "priority", "cpuAffinity", "memoryInfo", "ioCounters", "numThreads", "numFds", "sigmasks",
  "threads", "openFiles", "connections", "limits", "unavailable", "memoryDetails", "memoryPercent",
  "pageFaults", "contextSwitches", "cpuNum", "ioPriority",
];

test("show --json has the documented keys and the process's own values", ["linux"], async () => {
  await withHolder(HOSTILE, [...STEPS, "fork", "stay"], async ({ pid, path, folder, results }) => {
    const [socket, file, , thread, child] = results;
    const shown = await json(["show", pid]);
    assertEquals(Object.keys(shown), KEYS);
    const manual = readFileSync(projectPath("docs/cli.md"), "utf8");
    for (const key of KEYS) assertStringIncludes(manual, `\`${key}\``);

    assertEquals([shown.pid, shown.name, shown.exe, shown.cwd], [pid, HOSTILE, path, folder]);
    assertEquals(shown.cmdline, [path, ...STEPS, "fork", "stay"]);
    assertEquals([shown.ppid, shown.parents[0].pid], [process.pid, process.pid]);
    assertEquals(shown.children, [{ pid: child.pid, name: HOSTILE }]);
    assertEquals([shown.threads[1].id, shown.threads[1].name], [thread.id, HOSTILE]);
    const log = { fd: file.fd, path: `${folder}/log ${HOSTILE}`, mode: "w", position: 1234 };
    assertEquals(shown.openFiles.at(-1), log);
    const listener = shown.connections.find(({ fd }: { fd: number }) => fd === socket.fd);
    assertEquals(listener.local, { address: "127.0.0.1", port: socket.port });
    assert(Array.isArray(shown.sigmasks.ignored));
    assertEquals(shown.unavailable, {});
  });
});

test("show prints foreign text escaped, and the environment on request", ["linux"], async () => {
  await withHolder(HOSTILE, STEPS, async ({ pid, folder, results: [socket, file] }) => {
    const text = await printed(["show", pid]);
    assertEquals(cellsOf(text, "Name"), [HOSTILE_ESCAPED]);
    assertStringIncludes(cellsOf(text, "Command")[0], ` w 'log ${HOSTILE_ESCAPED}' seek`);
    assertEquals(cellsOf(text, file.fd), ["w", "1,234", `${folder}/log ${HOSTILE_ESCAPED}`]);
    assertEquals(cellsOf(text, socket.fd), ["tcp", `127.0.0.1:${socket.port}`, "-", "listen"]);
    assert(!text.includes("swordfish"));

    const withEnviron = await printed(["show", "--env", pid]);
    assertStringIncludes(withEnviron, `SECRET=swordfish${HOSTILE_ESCAPED}\n`);
    assertEquals((await json(["show", pid, "--env"])).environ.SECRET, `swordfish${HOSTILE}`);
  });
});

test("show says denied for what another user may not read", ["linux", "root"], async () => {
  await withHolder("guarded", STEPS, async ({ pid }) => {
    const text = await printed(["show", pid, "--env"], { as: "nobody" });
    assertEquals([cellsOf(text, "Name"), cellsOf(text, "Directory")], [["guarded"], ["denied"]]);
    assertMatch(text, /^Open files\n {2}denied$[^]*^Environment\n {2}denied$/m);
    const { cwd, environ, unavailable } = await json(["show", pid, "--env"], { as: "nobody" });
    assertEquals([cwd, unavailable.cwd], [null, "denied"]);
    assertEquals([environ, unavailable.environ], [null, "denied"]);
  });
});

test("show copes with a zombie", ["linux"], async () => {
  await withHolder("late", ["fork", "zombie"], async ({ results: [{ pid }] }) => {
    await until("it exits", () => readFileSync(`/proc/${pid}/stat`, "utf8").includes(") Z "));
    const { name, status, exe, unavailable } = await json(["show", pid]);
    assertEquals([name, status, exe, unavailable.exe], ["late", "zombie", null, "zombie"]);
    assertEquals(cellsOf(await printed(["show", pid]), "Command"), ["not kept for a zombie"]);
  });
});

test("show copes with a kernel thread", ["kthreads"], async () => {
  const text = await printed(["show", 2]);
  assertEquals([cellsOf(text, "Name"), cellsOf(text, "Command")], [["kthreadd"], ["none"]]);
});

test("show says what the platform does not support", ["linux"], async () => {
  await withHolder("plain", [], async ({ pid }) => {
    const text = await printed(["show", pid], { as: "sparse" });
    assertEquals(cellsOf(text, "Name"), ["plain"]);
    assertEquals(cellsOf(text, "Umask"), ["not supported on this platform"]);
    const { limits, unavailable } = await json(["show", pid], { as: "sparse" });
    assertEquals([limits, unavailable.limits], [null, "unsupported"]);
  });
});
