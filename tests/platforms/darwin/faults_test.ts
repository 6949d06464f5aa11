// The ways in which the kernel refuses, and processes that change under a call.

import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { getPriority } from "node:os";
import process from "node:process";
import {
  AccessDenied,
  NoSuchProcess,
  pidExists,
  pids,
  Process,
  processTable,
  TimeoutExpired,
  Unsupported,
  ZombieProcess,
} from "../../../mod.ts";
import { pidsOf, puppetPath, stateOf, withPuppet } from "../../support/puppet.ts";
import { macTest, quirk, startedLater } from "./stand_in.ts";

/** What only the same user may read, and a zombie no longer has. */
// deno-fmt-ignore
const PRIVATE = [
  "cmdline", "environ", "cwd", "root", "numThreads", "numFds", "openFiles", "connections",
] as const;
/** Every getter that asks the kernel again by PID. */
const BY_PID = [
  ...PRIVATE,
  "exe",
  "sid",
  "status",
  "cpuTimes",
  "memoryInfo",
  "threads",
  "ioCounters",
  "memoryDetails",
  "pageFaults",
  "contextSwitches",
] as const;

function assertGone(call: () => unknown, name: string) {
  assertEquals(assertThrows(call, NoSuchProcess, "", name).name, "NoSuchProcess", name);
}

macTest(
  "another user's process gives its record, and refuses the rest",
  ({ kit }) =>
    withPuppet(({ pid, process: child }) =>
      kit.withFaults({ deniedPid: pid }, () => {
        for (const name of [...PRIVATE, "cpuTimes", "memoryInfo"] as const) {
          assertEquals(assertThrows(() => child[name](), AccessDenied).pid, pid, name);
        }
        assertThrows(() => child.terminate(), AccessDenied);
        assertThrows(() => child.setpriority(19), AccessDenied);
        assertEquals(processTable(["ppid", "exe", "cmdline", "memoryInfo"], { pids: [pid] }), [
          { pid, ppid: process.pid, exe: puppetPath(), cmdline: null, memoryInfo: null },
        ]);
      })
    ),
);

macTest(
  "a zombie is listed, stays itself and can be waited for",
  ({ kit }) =>
    withPuppet(async ({ process: parent, tell }) => {
      const pid = await tell("zombie 3");
      const zombie = new Process(pid);
      assert(pids().includes(pid) && pidExists(pid) && zombie.isRunning());
      assert(parent.children()[0].equals(zombie));
      assertEquals([zombie.status(), zombie.name()], ["zombie", "puppet"]);
      assertEquals(zombie.memoryInfo(), { rss: 0, vms: 0 });
      assert(zombie.cpuTimes().user < 0.1);
      for (const name of [...PRIVATE, "exe", "sid", "sigmasks"] as const) {
        assertThrows(() => zombie[name](), ZombieProcess, "", name);
      }
      assertThrows(() => zombie.setpriority(19), ZombieProcess);
      zombie.kill();
      assertEquals(await zombie.wait(), 3);
      const saturated = kit.withFaults(quirk("longExitCode", pid), () => new Process(pid).wait());
      assertEquals(await saturated, null);
      await tell(`reap ${pid}`);
      assertGone(() => zombie.name(), "name");
    }),
);

macTest(
  "a process that is exiting is a zombie already, but not yet waited for",
  ({ kit }) =>
    withPuppet(async ({ pid, process: child }) => {
      await child.oneshot(() =>
        kit.withFaults(quirk("exiting", pid), () => {
          assertEquals(child.status(), "zombie");
          for (const name of PRIVATE) assertThrows(() => child[name](), ZombieProcess, "", name);
        })
      );
      await kit.withFaults(quirk("exiting", pid), async () => {
        assertEquals(child.status(), "zombie");
        await assertRejects(() => child.wait({ timeoutMs: 0 }), TimeoutExpired);
      });
    }),
);

macTest(
  "a wait that begins in mid-exit has the code, though the parent reaps at once",
  ({ kit }) =>
    withPuppet(async ({ tell }) => {
      const pid = await tell("zombie 3");
      await kit.withFaults(quirk("exiting", pid), async () => {
        const waiting = new Process(pid).wait();
        await tell(`reap ${pid}`);
        assertEquals(await waiting, 3);
      });
    }),
);

macTest(
  "PID 0 is the kernel, and is never taken for the caller",
  ({ kit }) =>
    kit.withFaults({ kernelPid: true }, () => {
      const kernel = new Process(0);
      assert(pids().includes(0) && pidExists(0));
      assertEquals(kernel.info(["name", "exe", "cmdline", "sid", "cpuTimes"]), {
        pid: 0,
        name: "kernel_task",
        exe: "",
        cmdline: [],
        sid: 0,
        cpuTimes: null,
      });
      assertEquals(kernel.parent(), null);
      const calls = kit.callsDuring(() => {
        assertThrows(() => kernel.sendSignal(0), AccessDenied);
        assertThrows(() => kernel.setpriority(19), AccessDenied);
        assertThrows(() => kernel.getrlimit("core"), Unsupported);
      });
      assertEquals([...new Set(calls)], ["sysctl"]);
    }),
);

macTest(
  "nothing reaches the PID's next owner",
  ({ kit }) =>
    withPuppet(({ pid, process: child }) =>
      kit.withFaults(startedLater(pid), async () => {
        const priority = getPriority(pid);
        assertGone(() => child.kill(), "kill");
        assertGone(() => child.setpriority(19), "setpriority");
        assertGone(() => child.name(), "name");
        assertEquals([child.isRunning(), await child.wait()], [false, null]);
        assertEquals(getPriority(pid), priority);
        assert("RS".includes(stateOf(pid)));
      })
    ),
);

macTest(
  "none of a newcomer's data comes back, though it came in mid-call",
  ({ kit }) =>
    withPuppet(async ({ pid, process: child }) => {
      // Nor does its refusal.
      for (const deniedPid of [0, pid]) {
        for (const name of BY_PID) {
          await child.oneshot(() =>
            kit.withFaults(
              { ...startedLater(pid), deniedPid },
              () => assertGone(() => child[name](), name),
            )
          );
        }
      }
    }),
);

macTest(
  "a step of the wall clock leaves a process itself",
  ({ kit }) =>
    withPuppet(async ({ process: child }) => {
      for (const clockStepSeconds of [3600, -3600]) {
        assertEquals(await kit.withFaults({ clockStepSeconds }, () => child.exe()), puppetPath());
      }
    }),
);

macTest(
  "a child that started after the clock was set back is still a child",
  ({ kit }) =>
    withPuppet(async ({ pid, tell }) => {
      const child = await tell("child");
      await kit.withFaults(startedLater(pid, 3600), () => {
        assertEquals(pidsOf(new Process(pid).children()), [child]);
        assertEquals(new Process(child).parent()?.pid, pid);
      });
    }),
);

macTest(
  "a table that outgrows its buffer is read again",
  ({ kit }) =>
    kit.withFaults({ growths: 5 }, () => {
      let listed: number[] = [];
      while (listed.length < 2000) listed = pids();
      assert(listed.includes(process.pid));
      assertEquals(kit.callsDuring(pids), ["sysctl"]);
    }),
);

macTest(
  "an empty reply means no process, but never an empty table",
  ({ kit }) =>
    withPuppet(async ({ pid, process: child }) => {
      await kit.withFaults({ emptyReplies: 1 }, () => assertGone(() => new Process(pid), "open"));
      await kit.withFaults({ emptyReplies: 1 }, () => assertThrows(() => pids(), Unsupported));
      child.cmdline();
      const cmdline = child.oneshot(() =>
        kit.withFaults({ emptyReplies: 1 }, () => child.cmdline())
      );
      assertEquals(await cmdline, []);
    }),
);

macTest(
  "a record of unknown size is Unsupported",
  ({ kit }) =>
    withPuppet(async ({ pid, process: child }) => {
      // A table of records twice as long has a length that could be ours.
      for (const recordSizeDelta of [-8, 8, 648]) {
        await kit.withFaults({ recordSizeDelta }, () => {
          for (const call of [() => new Process(pid), () => pids(), () => processTable(["name"])]) {
            assertThrows(call, Unsupported, "unknown size");
          }
        });
      }
      await kit.withFaults(quirk("longerTaskRecord", pid), () => {
        assertThrows(() => child.memoryInfo(), Unsupported, "struct proc_taskinfo");
        assertThrows(() => child.status(), Unsupported, "struct proc_taskinfo");
      });
    }),
);
