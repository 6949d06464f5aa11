// Every command works, or says plainly that it does not apply.

import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import os from "node:os";
import { join } from "node:path";
import process from "node:process";
import { assertNear } from "../../../contract/contract.ts";
import { withFolder } from "../../../support/children.ts";
import { projectPath, runtime, scriptCommand } from "../../../support/runtime.ts";
import { test } from "../../../support/test.ts";
import { listening, program, withStage } from "./support.ts";

function hostpulse(...args: string[]) {
  return withFolder(async (folder) => {
    const paths = [join(folder, "out"), join(folder, "err")];
    const files = paths.map((path) => fs.openSync(path, "w"));
    const [file, ...rest] = scriptCommand(projectPath("cli.ts"), args);
    const [code] = await once(spawn(file, rest, { stdio: ["ignore", ...files] }), "exit");
    files.forEach((file) => fs.closeSync(file));
    const [stdout, stderr] = paths.map((path) => fs.readFileSync(path, "utf8"));
    return { code, stdout, stderr };
  });
}

async function output(...args: string[]) {
  const { code, stdout, stderr } = await hostpulse(...args);
  assertEquals([code, stderr], [0, ""]);
  return stdout;
}

const json = async (...args: string[]) => JSON.parse(await output(...args, "--json"));

test("hostpulse: the uptime and the boot time", async () => {
  assertMatch(await output(), /\d (second|minute|hour|day)/);
  const booted = new Date(Date.now() - os.uptime() * 1000);
  assertStringIncludes(await output("-b"), String(booted.getFullYear()));
  const { bootTime, ...rest } = await json();
  assertNear(Date.parse(bootTime), booted.getTime(), 2000);
  assert(Object.values(rest).includes("windows"));
});

test("hostpulse system", async () => {
  assertStringIncludes(await output("system"), "C:\\");
  const { percpuTimes, virtualMemory } = await json("system");
  assertEquals([percpuTimes.length, virtualMemory.total], [os.cpus().length, os.totalmem()]);
});

test("hostpulse ps and show", () =>
  withStage(async ({ start }) => {
    const { pid } = await start("idle 0 日本語");
    assertMatch(await output("ps", "--tree"), new RegExp(`^ *${pid} .*subject\\.exe`, "m"));
    const rows: { pid: number }[] = await json("ps", "--fields", "exe,uids");
    assertEquals(rows.find((row) => row.pid === pid), {
      pid,
      exe: program("subject.exe"),
      uids: null,
    });
    assertStringIncludes(await output("show", String(pid), "--env"), "日本語");
    const { name, ppid, cwd } = await json("show", String(pid));
    assertEquals([name, ppid, cwd], ["subject.exe", process.pid, process.cwd()]);
  }));

test("hostpulse port", async () => {
  const server = createServer().listen(0, "127.0.0.1");
  try {
    await listening(server);
    const { port } = server.address() as AddressInfo;
    assertMatch(await output("port", String(port)), new RegExp(`${process.pid} +${runtime}\\.exe`));
  } finally {
    server.close();
  }
});

test("hostpulse limits, and top without a terminal, say why not", async () => {
  for (const [command, reason] of [["limits", /Windows/], ["top", /needs a terminal/]] as const) {
    const { code, stdout, stderr } = await hostpulse(command);
    assert(code !== 0 && stdout === "", stdout);
    assertMatch(stderr, /^hostpulse: /);
    assertMatch(stderr, reason);
  }
});
