import { assert, assertEquals, assertThrows } from "@std/assert";
import { spawn } from "node:child_process";
import { once } from "node:events";
import process from "node:process";
import { Process } from "../../../mod.ts";
import { toolPath } from "../../../scripts/tools.mjs";
import { isolated } from "../../support/isolated.ts";
import { test } from "../../support/test.ts";
import { inNamespace } from "../tree/support.ts";

const scenarios = new URL("child_scenarios.ts", import.meta.url);
const withExeca = () => ({ args: [toolPath("execa", "index.js")] });

test("a child's code is always given, also where the kernel has lost it", ["linux"], () => {
  return isolated(scenarios, "codesOfOwnChildren", withExeca());
});

test("a child that has been reaped is gone, and not its PID's next owner", ["namespaces"], () => {
  return inNamespace(scenarios, "reapedChildren", withExeca());
});

test("the code of a child that was unref'd is given", ["linux"], async () => {
  assertEquals(await isolated(scenarios, "unrefdChild"), 4);
});

test("a child gives equal Processes before and after its exit", async () => {
  const child = spawn(process.execPath, ["--version"], { stdio: "ignore" });
  const early = new Process(child);
  await once(child, "exit");
  const late = new Process(child);
  assert(late.equals(early) && new Process(early).equals(early));
  assertEquals([await late.wait(), await early.wait(), late.pid], [0, 0, child.pid]);
});

test("an object that only reports through onExit, as node-pty's does, gives its code", async () => {
  const child = spawn(process.execPath, ["--version"], { stdio: "ignore" });
  await once(child, "exit");
  type Listener = (end: { exitCode: number; signal: number }) => void;
  const terminal = {
    pid: child.pid,
    onExit: (listener: Listener) => setTimeout(() => listener({ exitCode: 6, signal: 0 })),
  };
  assertEquals(await new Process(terminal).wait(), 6);
});

test("an object with the PID of a process that is not the caller's child is gone", () => {
  assertEquals(new Process({ pid: process.pid }).isRunning(), false);
});

test("what is no child is refused, and never taken for the caller", () => {
  assertThrows(() => new Process({}), TypeError, "failed to start");
  assertThrows(() => new Process({ pid: undefined }), TypeError, "failed to start");
  assertThrows(() => new Process({ pid: "1" } as never), TypeError, "child.pid must be a number");
  for (const pid of [0, -1, 1.5]) assertThrows(() => new Process({ pid }), RangeError, "child.pid");
  for (const value of [null, [], "1"]) {
    assertThrows(() => new Process(value as never), TypeError, "pid must be a number");
  }
});
