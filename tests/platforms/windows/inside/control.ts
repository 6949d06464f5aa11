// Ending, suspending, scheduling and waiting for real Windows processes.

import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import os from "node:os";
import { NoSuchProcess, pidExists, pids, Process, TimeoutExpired } from "../../../../mod.ts";
import { Unsupported, waitProcs } from "../../../../mod.ts";
import { lazyLibrary } from "../../../../src/ffi/library.ts";
import { C } from "../../../../src/platform/windows/constants.ts";
import { NTDLL } from "../../../../src/platform/windows/symbols.ts";
import { until } from "../../../support/children.ts";
import { runtime } from "../../../support/runtime.ts";
import { test } from "../../../support/test.ts";
import { altered, hasEnded, win32, withLibraries, withStage, witness } from "./support.ts";

const { NtSuspendProcess, NtResumeProcess } = lazyLibrary(NTDLL)().symbols;

const STILL_ACTIVE = 259;

test("wait gives any exit code, STILL_ACTIVE and a crash's included", () =>
  withStage(async ({ start, go }) => {
    const codes = [0, STILL_ACTIVE, 0xc0000005];
    const started = await Promise.all(codes.map((code) => start(`exit ${code}`)));
    const waits = started.map(({ process }) => process.wait());
    // From here on only the waits hold handles.
    for (const { release } of started) release();
    go();
    assertEquals(await Promise.all(waits), codes);
  }));

test("a process that has exited is gone even while someone holds its handle", () =>
  withStage(async ({ start, go }) => {
    const { pid, process, handle, discard } = await start(`exit ${STILL_ACTIVE}`);
    const latecomer = new Process(pid);
    go();
    await until("it has exited", () => hasEnded(handle));
    assertEquals([process.isRunning(), pidExists(pid), pids().includes(pid)], [
      false,
      false,
      false,
    ]);
    assertThrows(() => new Process(pid), NoSuchProcess);
    assertThrows(() => process.name(), NoSuchProcess);
    assertEquals(await process.wait(), STILL_ACTIVE);
    discard();
    await until(
      "it cannot be opened",
      () => !win32.CloseHandle(win32.OpenProcess(C.SYNCHRONIZE, 0, pid)),
    );
    // Windows forgets the code with the last handle. Only an object that has waited still has it.
    assertEquals([await process.wait(), await latecomer.wait()], [STILL_ACTIVE, null]);
  }));

test("SIGINT, SIGTERM and SIGKILL end a process as Node does, a suspended one too", () =>
  withStage(async ({ start }) => {
    for (const signal of ["SIGINT", "SIGTERM", "SIGKILL"] as const) {
      const { process } = await start("idle");
      if (signal === "SIGTERM") process.suspend();
      process.sendSignal(signal === "SIGINT" ? os.constants.signals[signal] : signal);
      assertEquals(await process.wait(), 1);
    }
  }));

test("signal 0 and the signals that Windows lacks change nothing", () =>
  withStage(async ({ start }) => {
    const { process, handle } = await start("idle");
    process.sendSignal(0);
    for (const signal of ["SIGHUP", "SIGUSR1", 1, 10] as const) {
      assertThrows(() => process.sendSignal(signal), Unsupported);
    }
    await assertRejects(() => process.wait({ timeoutMs: 50 }), TimeoutExpired);
    assert(!hasEnded(handle) && process.status() !== "stopped");
  }));

test("suspensions do not add up, and one resume undoes those of others", () =>
  withStage(async ({ start, go }) => {
    const { process, handle } = await start("exit 7");
    const settles = (stopped: boolean) =>
      until(`stopped is ${stopped}`, () => (process.status() === "stopped") === stopped);
    process.resume();
    for (let times = 0; times < 200; times++) process.suspend();
    await settles(true);
    NtResumeProcess(handle);
    await settles(false);

    for (let times = 0; times < 3; times++) NtSuspendProcess(handle);
    await settles(true);
    process.resume();
    go();
    assertEquals(await process.wait({ timeoutMs: 60_000 }), 7);
  }));

test("priorities map to classes as Node maps them", () =>
  withStage(async ({ start }) => {
    const [ours, nodes] = await Promise.all([start("idle"), start("idle")]);
    for (let priority = 19; priority >= -20; priority--) {
      ours.process.setpriority(priority);
      os.setPriority(nodes.pid, priority);
      assertEquals(win32.GetPriorityClass(ours.handle), win32.GetPriorityClass(nodes.handle));
      assertEquals(ours.process.getpriority(), os.getPriority(nodes.pid));
    }
  }));

test("affinity is what Win32 reads back, and an impossible set changes nothing", () =>
  withStage(async ({ start }) => {
    const { process, handle } = await start("idle");
    const last = process.cpuAffinity().at(-1)!;
    process.setCpuAffinity([last]);
    assertThrows(() => process.setCpuAffinity([0, 4096]), RangeError, "no CPU 4096");
    assertEquals([process.cpuAffinity(), witness.affinity_of(handle)], [[last], 2 ** last]);
  }));

test("more waits than one call takes all end, and share one thread on Deno", () =>
  withStage(async ({ start, go }) => {
    const [first, second] = await Promise.all([start("exit 3"), start("idle")]);
    let [blocked, most, widest] = [0, 0, 0];
    const ntdll = altered(NTDLL, (real) => ({
      NtWaitForMultipleObjects(count, ...rest) {
        most = Math.max(most, ++blocked);
        widest = Math.max(widest, count);
        return real.NtWaitForMultipleObjects(count, ...rest).finally(() => blocked--);
      },
    }));
    await withLibraries({ ntdll }, async () => {
      const lasting = waitProcs([second.process]);
      const waits = Array.from({ length: 200 }, () => first.process.wait());
      if (runtime === "deno") await until("the call is full", () => widest === 64);
      go();
      assertEquals(new Set(await Promise.all(waits)), new Set([3]));
      second.process.kill();
      assertEquals((await lasting).gone, [second.process]);
    });
    assertEquals(most, runtime === "deno" ? 1 : 0);
  }));
