// Trees where people run them: under a shell, sudo, su, tmux and npm. For a private PID namespace.

import { assert, assertEquals } from "@std/assert";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Process } from "../../../mod.ts";
import { until, withFolder } from "../../support/children.ts";
import { puppetPath, stateOf, untilState, withPuppet } from "../../support/puppet.ts";
import { output } from "../../support/runtime.ts";
import { living, textOf } from "./support.ts";

/** The process whose PID a script writes to this file. */
async function processIn(file: string) {
  await until(`${file} is written`, () => textOf(file).endsWith("\n"));
  return new Process(Number(textOf(file)));
}

/** Types a line into an interactive bash on a pseudo-terminal, which works in `folder`. */
function withBash(folder: string, line: string, use: (screen: () => string) => Promise<void>) {
  const args = ["-qfc", "exec bash --norc --noprofile -i", "/dev/null"];
  const terminal = spawn("script", args, { cwd: folder, stdio: ["pipe", "pipe", "inherit"] });
  let screen = "";
  terminal.stdout.on("data", (text) => screen += text);
  terminal.stdin.write(`unset HISTFILE; ${line}\n`);
  return use(() => screen).finally(() => new Process(terminal).killTree({ graceMs: 0 }));
}

/** It can leave raw mode only while it is in the foreground. */
const SERVER = `
  trap 'stty sane && echo > saved; exit' TERM
  stty raw
  echo $$ > pid
  while :; do read -r -t 1 line; done`;

export function serverUnderBash() {
  return withFolder((folder) => {
    writeFileSync(join(folder, "server"), SERVER);
    return withBash(folder, "bash server; echo $? > status", async (screen) => {
      const server = await processIn(join(folder, "pid"));
      assertEquals((await server.killTree({ graceMs: 30_000 })).alive, []);
      await until("the shell goes on", () => textOf(join(folder, "status")) !== "");
      assertEquals(textOf(join(folder, "status")), "0\n");
      assert(existsSync(join(folder, "saved")) && !screen().includes("Stopped"), screen());
    });
  });
}

export function harmlessSignalUnderBash() {
  return withFolder((folder) => {
    writeFileSync(join(folder, "server"), "echo $$ > pid; exec sleep 60");
    return withBash(folder, "sh server; echo $? > cleanup", async (screen) => {
      const server = await processIn(join(folder, "pid"));
      for (let round = 0; round < 20; round++) server.signalTree("SIGURG");
      server.terminate();
      await until("the shell goes on", () => textOf(join(folder, "cleanup")) !== "");
      // After a stop, the shell would have gone on at once, with the status 147.
      assertEquals(textOf(join(folder, "cleanup")), "143\n", screen());
    });
  });
}

/** The caller is on a terminal. `locks` is the command's limit: a finite one leaves it unmarked. */
export async function underWrapper(wrapper: string[]) {
  for (const locks of ["unlimited", "100"]) {
    await withFolder(async (folder) => {
      const file = join(folder, "pid");
      const script = `ulimit -x ${locks}; trap "" TERM; sleep 60 & echo $$ > ${file}; wait`;
      const [program, ...args] = [...wrapper, "bash", "-c", script];
      const exited = once(spawn(program, args, { stdio: "inherit" }), "exit");
      const command = await processIn(file);
      command.signalTree("SIGURG");
      const { gone, alive } = await command.killTree({ graceMs: 10 });
      assertEquals([gone.length, alive, living("sleep")], [2, [], []]);
      await exited;
    });
  }
  // The terminal echoes the end of its input, and the result needs a line of its own.
  console.log();
}

export async function wrappersNoticeNothing() {
  const wrappers = [
    ["script", "-qc", `exec ${puppetPath()}`, "/dev/null"],
    ["runuser", "-u", "root", puppetPath()],
  ];
  for (const command of wrappers) {
    await withPuppet(async ({ process: wrapper, exited }) => {
      const [child] = wrapper.children();
      for (const root of [wrapper, child]) root.signalTree("SIGURG");
      for (const { pid } of [wrapper, child]) await untilState(pid, "S");
      await child.killTree();
      await exited;
    }, command);
  }
}

const FORKER = `
  trap "" HUP
  echo $$ > pid
  while :; do sleep 60 & read -r -t 0.002 <> fifo; done`;

export function tmuxPane() {
  return withFolder(async (folder) => {
    writeFileSync(join(folder, "forker"), FORKER);
    await output(["mkfifo", "fifo"], { cwd: folder });
    const tmux = ["tmux", "-S", join(folder, "socket"), "-f", "/dev/null"];
    await output([...tmux, "new-session", "-d", "exec bash forker"], { cwd: folder });
    const root = await processIn(join(folder, "pid"));
    await until("it has forked", () => living("sleep").length > 20);
    const { alive } = await root.killTree();
    assertEquals([alive, living("sleep"), living("bash")], [[], [], []]);
  });
}

/** The supervisor defeats any stop, and without a mark there is nothing better than a stop. */
export async function supervisedForker() {
  for (const locks of ["unlimited", "100"]) {
    await withFolder(async (folder) => {
      writeFileSync(join(folder, "forker"), `ulimit -x ${locks}; trap "" TERM; ${FORKER}`);
      await output(["mkfifo", "fifo"], { cwd: folder });
      const forker = spawn("bash", ["forker"], { cwd: folder, detached: true, stdio: "ignore" });
      const supervisor = spawn("sh", ["-c", `while kill -CONT ${forker.pid}; do :; done`], {
        stdio: "ignore",
      });
      const supervised = once(supervisor, "exit");
      await until("it has forked", () => living("sleep").length > 20);
      const { alive } = await new Process(forker).killTree({ graceMs: 10 });
      assertEquals([alive, living("sleep")], [[], []]);
      await supervised;
    });
  }
}

const SAVER = `
  const { writeFileSync } = require("node:fs");
  process.once("SIGTERM", () => setTimeout(() => process.exit(writeFileSync("saved", "")), 100));
  setInterval(() => {}, 1000);
  writeFileSync("pid", process.pid + "\\n");`;

export function npmRunDev() {
  return withFolder(async (folder) => {
    writeFileSync(join(folder, "package.json"), '{ "scripts": { "dev": "exec node s.js" } }');
    writeFileSync(join(folder, "s.js"), SAVER);
    const flags = ["--no-update-notifier", "--logs-max=0", `--cache=${folder}`];
    const npm = spawn("npm", ["run", "dev", ...flags], { cwd: folder, stdio: "ignore" });
    const server = await processIn(join(folder, "pid"));
    const { alive } = await new Process(npm).killTree({ rootFirstMs: 60_000 });
    assertEquals([alive, existsSync(join(folder, "saved"))], [[], true]);
    assert(["", "Z"].includes(stateOf(server.pid)));
  });
}

/** A root that passes nothing on and does not exit. */
export function rootThatKeepsTheSignal() {
  return withPuppet(async ({ tell, process }) => {
    const child = new Process(await tell("child"));
    await tell("ignore 15");
    const killing = process.killTree({ rootFirstMs: 50, graceMs: Infinity });
    assert(stateOf(child.pid) !== "Z");
    assertEquals(await child.wait(), -15);
    process.kill();
    assertEquals((await killing).gone.length, 2);
  });
}
