// Signals, exits and waits.

import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { execPath } from "node:process";
import {
  NoSuchProcess,
  pidExists,
  pids,
  Process,
  processTable,
  TimeoutExpired,
  waitProcs,
  ZombieProcess,
} from "../../mod.ts";
import { until } from "../support/children.ts";
import { blockUntil, type Child, childOf, NATIVE_RUNTIME, withChild } from "./children.ts";
import { ascending, type Contract, pidsOf } from "./contract.ts";
import { PROCESS_GETTERS } from "./features.ts";

export function checkLifetimes({ os, backend, losesExitCodes, has, check }: Contract) {
  /** Against the status that the runtime got, which it would not have if we had reaped. */
  async function assertExit(code: number | null, child: Child, mayBeLost = losesExitCodes) {
    const seen = await child.exited;
    if (code === null && mayBeLost) return;
    assertEquals(code, seen.code ?? -backend.process!.signals[seen.signal!]);
  }

  check(
    "wait gives the exit code, and then the process is gone",
    ["Process.wait"],
    () =>
      withChild(async (child) => {
        const { pid, process } = child;
        const waits = [process.wait(), process.wait({ timeoutMs: 120_000 })];
        child.send("exit", 42);
        for (const code of await Promise.all(waits)) await assertExit(code, child);
        assertEquals((await child.exited).code, 42);

        await until("the process is gone", () => !process.isRunning());
        await assertExit(await process.wait(), child, true);
        const getters = PROCESS_GETTERS.filter((name) => has(`Process.${name}`));
        const calls = [...getters, "parent", "children", "kill"] as const;
        for (const name of calls) {
          const error = assertThrows(() => process[name](), NoSuchProcess, undefined, name);
          assertEquals([error.name, error.code, error.pid], ["NoSuchProcess", "ESRCH", pid], name);
        }
      }),
  );

  check(
    "a child object always gives its code, and a tree that has ended is no error",
    ["Process.wait", "Process.sendSignal"],
    async () => {
      const start = () => spawn(NATIVE_RUNTIME ?? execPath, ["--version"], { stdio: "ignore" });
      const running = new Process(start());
      assertEquals([await running.wait(), await running.wait()], [0, 0]);

      const child = start();
      await once(child, "exit");
      const reaped = new Process(child);
      assertEquals([reaped.isRunning(), await reaped.wait()], [false, 0]);
      assertEquals(await reaped.killTree(), { gone: [reaped], alive: [] });
    },
  );

  check(
    "a wait ends at its time limit or when aborted",
    ["Process.wait"],
    () =>
      withChild(async ({ pid, process }) => {
        for (const timeoutMs of [0, 20]) {
          const error = await assertRejects(() => process.wait({ timeoutMs }), TimeoutExpired);
          assertEquals([error.pid, error.timeoutMs], [pid, timeoutMs]);
        }
        const controller = new AbortController();
        const waiting = process.wait({ signal: controller.signal });
        controller.abort(new EvalError("enough"));
        await assertRejects(() => waiting, EvalError, "enough");
        process.sendSignal(0);
        assertEquals(await waitProcs([process], { timeoutMs: 20 }), { gone: [], alive: [process] });
      }),
  );

  for (const [method, signal] of [["terminate", "SIGTERM"], ["kill", "SIGKILL"]] as const) {
    check(
      `${method} ends the child, and waitProcs tells how`,
      ["Process.sendSignal"],
      () =>
        withChild(async (child) => {
          const told: [Process, number | null][] = [];
          const waiting = waitProcs([child.process], { callback: (...args) => told.push(args) });
          child.process[method]();
          assertEquals(await waiting, { gone: [child.process], alive: [] });
          assertEquals(pidsOf(told.map(([process]) => process)), [child.pid]);
          await assertExit(told[0][1], child);
          if (os !== "win32") assertEquals((await child.exited).signal, signal);
        }),
    );
  }

  check(
    "a suspended child answers only once it is resumed",
    ["Process.sendSignal"],
    () =>
      withChild(async ({ process, send }) => {
        process.suspend();
        await until("it has stopped", () => process.status() === "stopped");
        const answer = send("pid");
        await assertRejects(() => process.wait({ timeoutMs: 100 }), TimeoutExpired);
        assert(!existsSync(answer));
        process.resume();
        await until("it answers", () => existsSync(answer));
        assert(process.status() !== "stopped");
      }),
  );

  check(
    "killTree ends all descendants, and nothing else",
    ["Process.sendSignal"],
    () =>
      withChild(async (root) => {
        const [target, bystander] = await Promise.all([childOf(root), childOf(root)]);
        const stubborn = await childOf(target);
        if (os !== "win32") await stubborn.ask("catchSignal", "SIGTERM");
        const tree = ascending([
          target.pid,
          ...pidsOf(target.process.children({ recursive: true })),
        ]);
        assert(tree.includes(stubborn.pid));
        assertEquals(ascending(pidsOf(target.process.signalTree(0))), tree);
        await stubborn.ask("pid");

        const { gone, alive } = await target.process.killTree({ graceMs: 100 });
        assertEquals([ascending(pidsOf(gone)), alive], [tree, []]);
        await stubborn.process.wait({ timeoutMs: 0 });
        assertEquals([await root.ask("pid"), await bystander.ask("pid")], [
          root.pid,
          bystander.pid,
        ]);
      }),
  );

  // Windows has neither signals that can be caught nor zombies.
  if (os === "win32") return;

  check(
    "a signal arrives by its name and by its number",
    ["Process.sendSignal"],
    () =>
      withChild(async ({ process, folder, ask }) => {
        const { SIGURG } = backend.process!.signals;
        for (const [name, signal] of [["SIGUSR2", "SIGUSR2"], ["SIGURG", SIGURG]] as const) {
          await ask("catchSignal", name);
          process.sendSignal(signal);
          await until(`it has caught ${name}`, () => existsSync(join(folder, name)));
        }
      }),
  );

  check(
    "a zombie is listed, keeps its name and can be waited for",
    ["Process.status"],
    () =>
      withChild(async (child) => {
        const { pid, process } = child;
        const name = process.name();
        child.send("exit", 7);
        blockUntil("it is a zombie", () => process.status() === "zombie");
        assert(process.isRunning() && pidExists(pid) && pids().includes(pid));
        assert(process.equals(new Process(pid)));
        // With the program gone, a name that the kernel cut short cannot be completed.
        assertEquals(process.name().slice(0, 15), name.slice(0, 15));
        for (const fact of ["exe", "cwd", "cmdline"] as const) {
          assertThrows(() => process[fact](), ZombieProcess, undefined, fact);
        }
        const row = { pid, status: "zombie", cmdline: null } as const;
        assertEquals(processTable(["status", "cmdline"], { pids: [pid] }), [row]);
        process.terminate();
        // Not every system tells the status of one that had exited before the wait began.
        await assertExit(await process.wait(), child, true);
        assertEquals((await child.exited).code, 7);
      }),
  );
}
