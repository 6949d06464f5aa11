// `hostpulse kill`, in a private PID and network namespace. Those that leave a `sleep` come last.

import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import process from "node:process";
import { gated, ORDINARY_USER, runs } from "../../process/scope/sandbox.ts";
import { portIsFree } from "../../process/scope/stage.ts";
import { start, until } from "../../support/children.ts";
import { run } from "../../support/runtime.ts";
import {
  cellsOf,
  cliCommand,
  HOSTILE,
  HOSTILE_ESCAPED,
  hostpulse,
  json,
  printed,
  withHolder,
} from "../support.ts";

type Report = { processes: { pid: number; outcome: string }[] };

const outcomes = ({ processes }: Report) => processes.map(({ pid, outcome }) => [pid, outcome]);

async function assertFails(args: (string | number)[], reason: RegExp) {
  const { code, stderr } = await hostpulse(["kill", ...args]);
  assertEquals(code, 1, stderr);
  assertMatch(stderr, reason);
  return stderr;
}

export async function byPid() {
  const shell = gated("trap 'echo saved; exit' TERM; sleep 600 & echo $!; wait");
  const bystander = start(["sleep", "600"]);
  const child = await shell.go();
  const preview = await json(["kill", shell.pid, "--dry-run"]);
  assertEquals(outcomes(preview), [[shell.pid, "would end"], [child, "would end"]]);
  assertEquals(preview.targets, [{ target: `${shell.pid}`, pids: [shell.pid], problems: [] }]);
  assert(runs(shell.pid) && runs(child));

  const lines = (await printed(["kill", shell.pid])).trimEnd().split("\n");
  assertEquals(lines.length, 3);
  assertEquals(lines[2].split(/ {2,}/), ["ended", `${child}`, "sleep", "root", "sleep 600"]);
  assertEquals(await shell.line(), "saved");
  assertEquals([shell.pid, child, bystander.pid].filter(runs), [bystander.pid]);
  await bystander.stop();
}

export async function withOptions() {
  const script = "trap 'echo hup' HUP; sleep 600 >&- & echo $!; while :; do read line; done";
  const shell = gated(script);
  const child = await shell.go();
  const began = performance.now();
  const report = await json(["kill", "--no-tree", "--signal", "hup", "--grace=0.3", shell.pid]);
  assert(performance.now() - began >= 300);
  assertEquals(outcomes(report), [[shell.pid, "ended"]]);
  assertEquals([await shell.line(), (await shell.exited).signal], ["hup", "SIGKILL"]);
  assert(runs(child));
}

export function byPort() {
  const steps = ["tcp", "127.0.0.1", "fork", "stay"];
  return withHolder(HOSTILE, steps, async ({ pid, results: [{ port }, worker] }) => {
    const text = await printed(["kill", `:${port}`]);
    assert(await portIsFree(port));
    assertEquals(cellsOf(text, "ended").slice(0, 2), [`${pid}`, HOSTILE_ESCAPED]);
    assertStringIncludes(text, ` ${worker.pid} `);
    await assertFails([`:${port}`], new RegExp(`^hostpulse: nobody has port ${port}\n$`));
  });
}

export async function byName() {
  const sleepers = [start(["sleep", "600"]), start(["sleep", "601"])];
  const lone = start(["cat"]);
  const pids = sleepers.map(({ pid }) => pid);
  const listing = await assertFails(
    ["sleep", "slee", "cat"],
    /2 processes are named "sleep".*--all/,
  );
  assertMatch(listing, /sleep 600\n.*sleep 601\n/);
  assertStringIncludes(listing, 'no process is named "slee"');
  assertEquals([...pids, lone.pid].filter(runs), pids);
  const report = await json(["kill", "--all", "sleep", pids[0]]);
  assertEquals([outcomes(report), pids.filter(runs)], [pids.map((pid) => [pid, "ended"]), []]);
}

export async function onATerminal() {
  const pids = [start(["sleep", "600"]).pid, start(["sleep", "601"]).pid];
  const command = cliCommand(["kill", "sleep"]).map((word) => `'${word}'`).join(" ");
  for (const [answer, code, left] of [["", 1, pids], ["y", 0, []]] as const) {
    const terminal = start(["script", "-qec", command, "/dev/null"]);
    let screen = "";
    terminal.handle.stdout!.on("data", (text) => screen += text);
    await until("it asks", () => screen.includes("End them all? [y/N]"));
    assertMatch(screen, /sleep 600\r\n.*sleep 601/);
    terminal.send(answer);
    assertEquals([(await terminal.exited).code, pids.filter(runs)], [code, [...left]]);
    await terminal.stop();
  }
}

export async function sparesItsOwnLine() {
  // PID 1 is a shell here, and this runtime is the command's parent.
  const stderr = await assertFails(
    [1, process.pid, "sh", 99999, "--all"],
    /process 1: it is PID 1/,
  );
  assertStringIncludes(stderr, `process ${process.pid}: it is an ancestor of this command`);
  assertStringIncludes(stderr, "process 99999 does not exist");
  const itself = await run(["sh", "-c", 'exec "$@" $$', "sh", ...cliCommand(["kill"])]);
  assertEquals(itself.code, 1);
  assertStringIncludes(itself.stderr, "it is this command");
  const shell = gated("");
  assertEquals(outcomes(await json(["kill", "sh"])), [[shell.pid, "ended"]]);
}

export function asAnotherUser() {
  const kill = (...args: (string | number)[]) =>
    run([...ORDINARY_USER, ...cliCommand(["kill", ...args])]);
  return withHolder("guarded", ["tcp", "127.0.0.1"], async ({ pid, results: [{ port }] }) => {
    // The shell becomes the user's, and leaves a child that is root's.
    const mixed = gated(`sleep 600 & exec ${ORDINARY_USER.join(" ")} sh -c "echo $!; read line"`);
    const survivor = await mixed.go();
    const { code, stdout, stderr } = await kill(pid, `:${port}`, mixed.pid, "--json");
    assertEquals(code, 1);
    assertStringIncludes(stderr, `Permission denied for process ${pid}`);
    assertStringIncludes(stderr, `port ${port} is in use by an owner that is hidden`);
    assertStringIncludes(stderr, `process ${survivor} survived`);
    assertEquals(outcomes(JSON.parse(stdout)), [[mixed.pid, "ended"], [survivor, "survived"]]);
    assert(runs(pid) && runs(survivor));
    await mixed.stop();
  });
}
