// What a Process tells, against what the child was given and what the runtime knows.

import { assert, assertEquals, assertStrictEquals } from "@std/assert";
import { mkdirSync, realpathSync } from "node:fs";
import { userInfo } from "node:os";
import { basename, join } from "node:path";
import process from "node:process";
import { Process, ProcessMonitor } from "../../mod.ts";
import { childOf, withChild } from "./children.ts";
import {
  ascending,
  assertBetween,
  assertFigures,
  assertNear,
  type Contract,
  MIB,
} from "./contract.ts";

/** Kernels count CPU time in ticks, and some lose one on each side. */
const TICKS = 0.05;

export function checkProcessFacts({ os, backend, has, check }: Contract) {
  check("the caller is the default process", ["Process.ppid", "Process.status"], () => {
    const self = new Process();
    assertEquals([self.pid, self.ppid(), self.isRunning()], [process.pid, process.ppid, true]);
    assert(["running", "sleeping"].includes(self.status()), self.status());
    assert(self.equals(new Process(process.pid)));
  });

  const args = ["", "two words", 'a "quote"', "back\\slash\\", "é 日本 🙂", "-x=1", ""];
  const env = { ...process.env, CONTRACT_TEXT: "a=b é 日本", CONTRACT_EMPTY: "" };
  const started = ["name", "exe", "cmdline", "environ", "createTime"];
  check("a child is as it was started", started.map((name) => `Process.${name}`), async () => {
    const before = Date.now();
    await withChild(({ process: child, command }) => {
      assertEquals(child.cmdline(), command);
      assertEquals(realpathSync.native(child.exe()), realpathSync.native(command[0]));
      // On Linux, Node names its main thread: 24 "MainThread", 26 "node-MainThread".
      const isRenamed = os === "linux" && /^(node-)?MainThread$/.test(child.name());
      if (!isRenamed) assertEquals(child.name(), basename(command[0]));
      const environ = child.environ();
      assertEquals([environ.CONTRACT_TEXT, environ.CONTRACT_EMPTY], [env.CONTRACT_TEXT, ""]);
      assertStrictEquals(Object.getPrototypeOf(environ), null);
      assertBetween(child.createTime().getTime(), before - 1000, Date.now() + 1000, "createTime");
      assert(child.createTime() >= new Process().createTime());
      assert(!child.equals(new Process()));
    }, { args, env });
  });

  check(
    "cwd follows the child",
    ["Process.cwd"],
    () =>
      withChild(async ({ process: child, folder, ask }) => {
        assertEquals(child.cwd(), folder);
        const next = join(folder, "next 日本");
        mkdirSync(next);
        await ask("chdir", next);
        assertEquals(child.cwd(), next);
        if (has("Process.root")) assertEquals(child.root(), "/");
      }),
  );

  check(
    "a child has the caller's user and groups",
    ["Process.username"],
    () =>
      withChild(({ process: child }) => {
        // Windows puts the domain first.
        assertEquals(child.username().split("\\").at(-1), userInfo().username);
        if (!has("Process.uids")) return;
        const ids = (real: number, effective: number) => ({ real, effective, saved: effective });
        assertEquals(child.uids(), ids(process.getuid!(), process.geteuid!()));
        assertEquals(child.gids(), ids(process.getgid!(), process.getegid!()));
        // Systems differ in whether the list has the effective group, and macOS keeps 16 at most.
        const groups = [...new Set([...child.getgroups(), process.getegid!()])];
        const own = [...new Set([...process.getgroups!(), process.getegid!()])];
        if (own.length < 16) assertEquals(ascending(groups), ascending(own));
        else assert(groups.every((group) => own.includes(group)), `${groups}`);
      }),
  );

  check(
    "a detached child leads a session without a terminal",
    ["Process.sid"],
    () =>
      withChild(async (leader) => {
        for (const { process: member } of [leader, await childOf(leader)]) {
          assertEquals([member.sid(), member.pgid()], [leader.pid, leader.pid]);
          assertEquals(member.terminal(), null);
        }
        assert(new Process().sid() !== leader.pid);
      }, { detached: true }),
  );

  check(
    "umask follows the child",
    ["Process.umask"],
    () =>
      withChild(async ({ process: child, ask }) => {
        for (const mask of [0o027, 0o153]) {
          await ask("umask", mask);
          assertEquals(child.umask(), mask);
        }
      }),
  );

  check(
    "signal masks are in the system's own numbers",
    ["Process.sigmasks"],
    () =>
      withChild(async ({ process: child, ask }) => {
        const { SIGUSR2, SIGPIPE, SIGKILL } = backend.process!.signals;
        await ask("catchSignal", "SIGUSR2");
        const { caught, ignored, pending, blocked } = child.sigmasks();
        assert(caught.has(SIGUSR2) && !ignored.has(SIGUSR2), `caught: ${[...caught]}`);
        // Every runtime ignores it.
        assert(ignored.has(SIGPIPE) && !caught.has(SIGPIPE), `ignored: ${[...ignored]}`);
        for (const set of [caught, ignored, pending, blocked]) assert(!set?.has(SIGKILL));
        assertEquals(pending === null, os === "darwin");
      }),
  );

  check(
    "CPU time and memory grow as the child uses them",
    ["ProcessMonitor"],
    () =>
      withChild(async ({ process: child, ask }) => {
        const monitor = new ProcessMonitor(child);
        const low = await ask("burn", 0.2);
        const times = child.cpuTimes();
        const { cpuPercent, elapsed, processes } = monitor.sample();
        const high = await ask("cpuSeconds");
        assertFigures(times, ["user", "system"], ["childrenUser", "childrenSystem"]);
        assertBetween(times.user + times.system, low - TICKS, high + TICKS, "CPU time");
        assertBetween(times.user, 0.1, high + TICKS, "user time");
        assertBetween(cpuPercent / 100 * elapsed, 0.2 - TICKS, high + TICKS, "the sampled time");
        assertEquals(processes, 1);

        const before = child.memoryInfo();
        await ask("hold", 96 * MIB);
        const after = child.memoryInfo();
        assertFigures(after, ["rss", "vms"]);
        assertNear(after.rss - before.rss, 96 * MIB, 40 * MIB, "the growth of rss");
        assert(after.vms >= 96 * MIB, `vms is ${after.vms}`);
        assertNear(monitor.sample().rss, after.rss, 40 * MIB, "the sampled rss");
      }),
  );

  check("a runtime has several threads", ["Process.numThreads"], () => {
    assertBetween(new Process().numThreads(), 2, 1000, "numThreads");
  });

  check("oneshot nests, and gives what the plain calls give", ["Process.name"], () => {
    const self = new Process();
    const read = (process: Process) => [process.name(), process.ppid(), process.cmdline()];
    assertEquals(self.oneshot((outer) => outer.oneshot(read)), read(self));
    assertStrictEquals(self.oneshot((process) => process), self);
  });
}
