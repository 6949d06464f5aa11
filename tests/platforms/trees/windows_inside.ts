// Tree kills and waits on Windows. wine_test.ts runs this file under Wine.

import { assert, assertEquals } from "@std/assert";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { Process, processTable } from "../../../mod.ts";
import { C } from "../../../src/platform/windows/constants.ts";
import { NTDLL } from "../../../src/platform/windows/symbols.ts";
import { blockUntil } from "../../contract/children.ts";
import { until, withFolder } from "../../support/children.ts";
import { projectPath, runtime, scriptCommand } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import { altered, program, withLibraries, withStage } from "../windows/inside/support.ts";
import { patientNtdll } from "./wine_startup.ts";

const BROOD = join(process.env.TREE_PROGRAMS!, "brood.exe");
const IN_CONSOLE = join(process.env.TREE_PROGRAMS!, "in_console.exe");

const named = (name: string) => processTable(["name"]).filter((row) => row.name === name);

test("random trees that are still growing leave no survivor, and no bystander ends", () =>
  withStage(async ({ start }) => {
    const bystander = await start("chain 1");
    for (let seed = 0; seed < 6; seed++) {
      await withFolder(async (folder) => {
        // Detached, or the runtime's own job object would end the tree.
        const root = spawn(BROOD, [folder, `${seed}`, "2"], { stdio: "ignore", detached: true });
        await until("it has grown", () => readdirSync(folder).length > seed % 3, 120_000);
        await withLibraries({ ntdll: patientNtdll() }, async () => {
          const { alive } = await new Process(root).killTree();
          assertEquals([alive, named("brood.exe")], [[], []], `seed ${seed}`);
        });
      });
    }
    assertEquals(bystander.process.children().length, 1);
  }));

test("a child that is born between the listing and its parent's end is found", () =>
  withStage(async ({ start, ready }) => {
    const root = await start("breed 200");
    let isFirst = true;
    const ntdll = patientNtdll(() => {
      const listed = ready().length;
      if (isFirst) blockUntil("more are born", () => ready().length > listed + 2);
      isFirst = false;
    });
    await withLibraries({ ntdll }, () => new Process(root.pid).killTree());
    assertEquals(named("subject.exe"), []);
  }));

test("a tree kill suspends nothing, and a tree signal resumes nothing", () =>
  withStage(async ({ start, ready }) => {
    const { pid } = await start("chain 2");
    await until("all are ready", () => ready().length === 3, 120_000);
    const calls: string[] = [];
    const ntdll = altered(NTDLL, () => ({
      NtSuspendProcess: () => (calls.push("suspend"), 0),
      NtResumeProcess: () => (calls.push("resume"), 0),
    }));
    await withLibraries({ ntdll }, async () => {
      assertEquals(new Process(pid).signalTree(0).length, 3);
      assertEquals((await new Process(pid).killTree({ graceMs: 0 })).gone.length, 3);
    });
    assertEquals(calls, []);
  }));

test("a caller with a console of its own can end its tree", () =>
  withStage(async ({ folder }) => {
    const report = join(folder, "report");
    const script = projectPath("tests/platforms/trees/windows_console.ts");
    const command = scriptCommand(script, [report, program("subject.exe"), folder, "idle"]);
    await once(spawn(IN_CONSOLE, command, { stdio: "ignore" }), "exit");
    assert(existsSync(report), "the caller was ended");
    assertEquals(JSON.parse(readFileSync(report, "utf8")), {
      hostsRun: [true],
      childEnded: true,
    });
  }));

for (const [kind, flags, spared] of [["host", 1, true], ["application", 2, false]] as const) {
  test(`what Windows names as a console ${kind} is ${spared ? "spared" : "ended"}`, () =>
    withStage(async ({ start, ready }) => {
      const { pid, process: root } = await start("chain 1");
      await until("its child is ready", () => ready().length === 2, 120_000);
      const [host] = root.children();
      const ntdll = altered(NTDLL, (real) => ({
        NtQueryInformationProcess(handle, infoClass, out, ...rest) {
          if (infoClass !== C.ProcessConsoleHostProcess) {
            return real.NtQueryInformationProcess(handle, infoClass, out, ...rest);
          }
          new DataView(out!.buffer).setUint32(0, host.pid | flags, true);
          return 0;
        },
      }));
      await withLibraries({ ntdll }, () => new Process(pid).killTree());
      assertEquals([root.isRunning(), host.isRunning()], [false, spared]);
      await host.killTree();
    }));
}

test("a wait makes a call on another thread on Deno alone", () =>
  withStage(async ({ start, go }) => {
    const { pid } = await start("exit 7");
    let blocked = false;
    const ntdll = altered(NTDLL, (real) => ({
      NtWaitForMultipleObjects: (
        ...args
      ) => (blocked = true, real.NtWaitForMultipleObjects(...args)),
    }));
    await withLibraries({ ntdll }, async () => {
      const exit = new Process(pid).wait();
      go();
      assertEquals([await exit, blocked], [7, runtime === "deno"]);
    });
  }));

test("a child that its runtime has killed and reaped gives the code that Windows gave it", () =>
  withFolder(async (folder) => {
    const child = spawn(program("subject.exe"), [folder, "idle"], { stdio: "ignore" });
    const early = new Process({ pid: child.pid }).wait();
    child.kill();
    await once(child, "exit");
    assertEquals([await early, await new Process(child).wait()], [1, 1]);
  }));

test("environ() finds a name in any case, and keeps the keys as they are", () =>
  withFolder(async (folder) => {
    const env = { ...process.env, MixedCase: "value" };
    const child = spawn(program("subject.exe"), [folder, "idle"], { stdio: "ignore", env });
    await until("it is ready", () => readdirSync(folder).length === 1, 120_000);
    const variables = new Process(child).environ();
    assertEquals([variables.MIXEDCASE, variables.mixedcase], ["value", "value"]);
    assertEquals(["mixedCASE" in variables, "Absent" in variables], [true, false]);
    assertEquals(Object.keys(variables).filter((key) => /^mixedcase$/i.test(key)), ["MixedCase"]);
    await new Process(child).killTree();
  }));
