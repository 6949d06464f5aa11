// Scopes on Linux, to be run in a sandbox.

import { assert, assertEquals, assertThrows } from "@std/assert";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { Worker } from "node:worker_threads";
import { AccessDenied, Process, ProcessScope } from "../../../mod.ts";
import { start, until, withFolder } from "../../support/children.ts";
import { withPuppet } from "../../support/puppet.ts";
import { projectPath, scriptCommand } from "../../support/runtime.ts";
import { takesItsServerAlongWhenKilled } from "./portable.ts";
import { gated, runs, untilGone } from "./sandbox.ts";
import { envOf, pidsOf, portIsFree } from "./stage.ts";

const DAEMON = "(setsid sleep 600 >&- 2>&- & echo $!)";
const ENVLESS_DAEMON = "(env -i setsid sleep 600 >&- 2>&- & echo $!)";

async function daemonIn(scope: ProcessScope | null, script: string) {
  const shell = gated(script);
  scope?.add(shell.handle);
  const daemon = await shell.go();
  await shell.exited;
  await shell.stop();
  return daemon;
}

async function assertEnds(scope: ProcessScope, members: number[], bystanders: number[] = []) {
  const expected = members.toSorted((a, b) => a - b);
  assertEquals(scope.members().map(({ pid }) => pid), expected);
  const { gone, alive } = await scope.close();
  assertEquals([pidsOf(gone), alive], [expected, []]);
  assertEquals([members.filter(runs), bystanders.filter(runs)], [[], bystanders]);
}

export async function daemons() {
  assert(process.getuid!() !== 0);
  const [scope, second] = [new ProcessScope(), new ProcessScope()];
  const members = [await daemonIn(scope, DAEMON), await daemonIn(scope, ENVLESS_DAEMON)];
  const [theirs, stranger] = [await daemonIn(second, DAEMON), await daemonIn(null, DAEMON)];
  await assertEnds(scope, members, [theirs, stranger]);
  await assertEnds(second, [theirs], [stranger]);
}

/** The child forks while `add()` is at work, and is gone before the scope looks again. */
export async function hastyDaemons() {
  for (let round = 0; round < 20; round++) {
    const scope = new ProcessScope();
    const script = `${DAEMON}; (${DAEMON} & wait)`;
    const shell = start(["sh", "-c", script], { env: envOf(scope) });
    scope.add(shell.handle);
    const daemons = [Number(await shell.line()), Number(await shell.line())];
    await shell.exited;
    await shell.stop();
    await assertEnds(scope, daemons);
  }
}

export async function inAWorker() {
  const shell = gated("");
  const workerData = shell.pid;
  await once(new Worker(new URL("worker.ts", import.meta.url), { workerData }), "exit");
  assertEquals((await shell.exited).signal, "SIGKILL");
}

/** Under hidepid=1, a member that makes itself undumpable can no longer be inspected. */
export async function hiddenMember() {
  const PR_SET_DUMPABLE = 4;
  const hide = `import ctypes; ctypes.CDLL(None).prctl(${PR_SET_DUMPABLE}, 0); print(0); input()`;
  const scope = new ProcessScope();
  const hidden = gated(`exec /usr/bin/python3 -uc '${hide}'`);
  scope.add(hidden.handle);
  const daemon = await daemonIn(scope, DAEMON);
  await hidden.go();
  assertThrows(() => new Process(hidden.pid), AccessDenied);
  assertEquals(pidsOf(scope.members()), [hidden.pid, daemon]);
  const { gone, alive } = await scope.close({ graceMs: 100, rootFirstMs: 0 });
  assertEquals([pidsOf(gone), pidsOf(alive), runs(daemon)], [[daemon], [hidden.pid], false]);
  await hidden.stop();
  assertEquals((await scope.close()).alive, []);
}

export function retitledServers() {
  return withFolder(async (folder) => {
    const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
    fs.writeFileSync(
      join(folder, "nginx.conf"),
      `pid nginx.pid; events {} http { access_log off; server { listen 127.0.0.1:8080; }
       ${temporary.map((kind) => `${kind}_temp_path ${kind};`).join(" ")} }`,
    );
    const scope = new ProcessScope();
    const shell = gated(
      `PATH=$PATH:/usr/sbin; nginx -p "$PWD" -c nginx.conf -e error.log 2>&-
       redis-server --bind 127.0.0.1 --port 6379 --daemonize yes --save '' --pidfile redis.pid >log
       echo 0`,
      { cwd: folder, env: envOf(scope) },
    );
    scope.add(shell.handle);
    await shell.go();
    await shell.exited;
    const titles = () =>
      scope.members().map((each) => each.info(["cmdline"]).cmdline?.join(" ").slice(0, 18)).sort();
    const expected = ["nginx: master proc", "nginx: worker proc", "redis-server 127.0"];
    await until("the servers have their titles", () => `${titles()}` === `${expected}`);
    await until("they listen", async () => !await portIsFree(8080) && !await portIsFree(6379));
    await assertEnds(scope, pidsOf(scope.members()));
    assert(await portIsFree(8080) && await portIsFree(6379));
    // It removes this file only when it has had the time to shut down.
    assert(!fs.existsSync(join(folder, "nginx.pid")));
  });
}

export async function orphanedByCtrlC() {
  const scope = new ProcessScope();
  const server = `sh -c 'trap "" INT; echo $$; exec sleep 600'`;
  const wrapper = gated(`${server} & wait`, { detached: true });
  scope.add(wrapper.handle);
  const pid = await wrapper.go();
  // A terminal sends it to the whole foreground group.
  process.kill(-wrapper.pid, "SIGINT");
  assertEquals((await wrapper.exited).signal, "SIGINT");
  await assertEnds(scope, [pid]);
}

function startCaller(habit: string, wrap: string[] = []) {
  const command = scriptCommand(projectPath("tests/process/scope/caller.ts"), [habit]);
  return start(["sh", "-c", 'exec "$@" 2>/dev/null', "sh", ...wrap, ...command]);
}

export async function nested() {
  const outer = new ProcessScope();
  const member = startCaller("stays");
  outer.add(member.handle);
  const daemon = Number(await member.line());
  // The inner scope gets no chance to clean up, so the outer one must have the daemon as its own.
  await member.stop();
  await assertEnds(outer, [daemon]);
}

export async function oneChildInTwoScopes() {
  const [first, second] = [new ProcessScope(), new ProcessScope()];
  const shell = gated(ENVLESS_DAEMON);
  second.add(first.add(shell.handle));
  const daemon = await shell.go();
  await shell.exited;
  assertEquals(pidsOf(second.members()), [daemon]);
  await assertEnds(first, [daemon]);
  await assertEnds(second, []);
}

export async function rootGetsOneSignal() {
  const scope = new ProcessScope();
  const shell = gated("trap 'echo term' TERM; echo 0; while :; do read line; done");
  scope.add(shell.handle);
  await shell.go();
  const closing = scope.close({ graceMs: 60_000, rootFirstMs: 0 });
  assertEquals(await shell.line(), "term");
  const disposing = scope[Symbol.asyncDispose]();
  assertEquals((await scope.close({ signal: "SIGKILL" })).alive, []);
  assertEquals(pidsOf((await closing).gone), [shell.pid]);
  await disposing;
  assertEquals(await shell.line().catch(() => "no more"), "no more");
}

/** As root, who may choose the next PID. */
export async function reusedPid() {
  const scope = new ProcessScope();
  const first = scope.add(spawn("sleep", ["600"], { detached: true, stdio: "ignore" }));
  first.kill("SIGKILL");
  await once(first, "exit");
  // A thread of the runtime may take the number first, for a while.
  const next = `echo ${
    first.pid! - 1
  } >/proc/sys/kernel/ns_last_pid; setsid sleep 600 >&- 2>&- & echo $!`;
  await until("the PID is reused", async () => await daemonIn(null, next) === first.pid);
  scope.add(first);
  await assertEnds(scope, [], [first.pid!]);
}

/** A mark cannot be put on a process whose limit on file locks is in use. */
export async function withdrawnGuarantee() {
  const scope = new ProcessScope();
  assertEquals(scope.guarantees, { envless: true, callerKilled: "groups" });
  const shell = gated(DAEMON, { env: envOf(scope) });
  new Process(shell.handle).rlimit("locks", { soft: 10, hard: 10 });
  scope.add(shell.handle);
  assertEquals(scope.guarantees, { envless: false, callerKilled: "groups" });
  const daemon = await shell.go();
  await shell.exited;
  await assertEnds(scope, [daemon]);
}

/** The leader of a pipeline's group is added, and then the caller is killed. */
export async function strangerInTheGroup() {
  const pipeline = "sh -c 'echo $$ >&3; exec sleep 600' | sh -c 'echo $$ >&4; exec sleep 600'";
  const shell = start([
    "bash",
    "-c",
    `exec 3> >(sed -u s/^/a/) 4> >(sed -u s/^/b/); set -m; ${pipeline} & read`,
  ]);
  const lines = [await shell.line(), await shell.line()].sort();
  const [leader, stranger] = lines.map((line) => Number(line.slice(1)));
  assertEquals(new Process(stranger).pgid(), leader);
  const main = projectPath("tests/support/isolated_main.ts");
  const owner = start(scriptCommand(main, [import.meta.url, "holdForever", `[${leader}]`]));
  await owner.line();
  await owner.stop();
  await untilGone(leader);
  assert(runs(stranger));
  await shell.stop();
}

export function holdForever(pid: number) {
  new ProcessScope().add(pid);
  setInterval(() => {}, 1000);
}

/** Gives the milliseconds from the caller's SIGKILL until the port is free. */
export function npmRunDev() {
  return takesItsServerAlongWhenKilled((server, folder) => {
    const dev = server.map((word) => `'${word}'`).join(" ");
    fs.writeFileSync(join(folder, "package.json"), JSON.stringify({ scripts: { dev } }));
    return ["npm", "--prefix", folder, "--no-update-notifier", "--cache", folder, "run", "dev"];
  });
}

/** The child founds its group only after it was added, and the server is another process in it. */
export function groupFoundedLater() {
  const script = 'until [ -e "$0/owner" ]; do sleep 0.02; done; exec timeout 600 "$@"';
  return takesItsServerAlongWhenKilled(
    (server, folder) => ["sh", "-c", script, folder, ...server],
    false,
  );
}

export interface Ending {
  habit: string;
  /** Sent one by one. Before each but the first, the caller must have said "handled". */
  signals?: string[];
  /** How often it says "handled" before any signal. */
  handles?: number;
  wrap?: string[];
}

/** How each caller ended, and whether its daemon outlived it. */
export function endings(cases: Ending[]) {
  return Promise.all(cases.map(async ({ habit, signals = [], handles = 0, wrap }) => {
    const caller = startCaller(habit, wrap);
    const daemon = Number(await caller.line());
    if (signals.length > 0) assertEquals(await caller.line(), "ready");
    for (let count = 0; count < handles; count++) assertEquals(await caller.line(), "handled");
    for (const [index, signal] of signals.entries()) {
      if (index > 0 && !wrap) assertEquals(await caller.line(), "handled");
      assert(runs(daemon), `${habit} lost its daemon while it lived`);
      process.kill(caller.pid, signal);
    }
    const { code, signal } = await caller.exited;
    await caller.stop();
    const patienceMs = habit === "keeps" ? 200 : 20_000;
    const left = await until("it has gone", () => !runs(daemon), patienceMs).catch(() => true);
    return `${habit} ${signal ?? code}${left ? ", daemon left" : ""}`;
  }));
}

function heapUsed() {
  const { Bun } = globalThis as { Bun?: { gc(now: boolean): void } };
  if (!Bun) setFlagsFromString("--expose-gc");
  const collect = Bun ? () => Bun.gc(true) : runInNewContext("gc");
  collect();
  collect();
  return process.memoryUsage().heapUsed;
}

function footprint() {
  const events = ["exit", "newListener", "removeListener", "SIGINT", "SIGTERM", "SIGHUP"];
  return {
    descriptors: fs.readdirSync("/proc/self/fd").length,
    listeners: events.map((event) => process.listenerCount(event)),
  };
}

/** Opens and closes scopes, each with a real child. Gives the heap's growth for each, in bytes. */
export function manyScopes(count: number) {
  return withPuppet(async ({ tell }) => {
    async function cycle(rounds: number) {
      for (let round = 0; round < rounds; round++) {
        const scope = new ProcessScope();
        const child = scope.add(await tell("child"));
        assertEquals((await scope.close()).gone.length, 1);
        await tell(`reap ${child}`);
      }
      await new Promise((resolve) => setTimeout(resolve, 100));
      return heapUsed();
    }
    const heapBefore = await cycle(count / 20);
    const before = footprint();
    const heapAfter = await cycle(count);
    assertEquals(footprint(), before);
    return (heapAfter - heapBefore) / count;
  });
}

/** One scope sees many children come and go. */
export async function manyChildren() {
  const scope = new ProcessScope();
  const counts = [];
  for (let round = 0; round < 20; round++) {
    const child = scope.add(spawn("sleep", ["600"], { stdio: "ignore" }));
    child.kill();
    await once(child, "exit");
    counts.push(footprint().descriptors);
  }
  assert(counts.at(-1)! <= counts[0], `${counts}`);
  await assertEnds(scope, []);
}
