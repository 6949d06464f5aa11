// What is particular to macOS about a process's facts.

import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { copyFileSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import {
  AccessDenied,
  getrlimit,
  getrusage,
  Process,
  ProcessMonitor,
  processTable,
  Unsupported,
} from "../../../mod.ts";
import { buildC } from "../../support/c.ts";
import { until, withFolder } from "../../support/children.ts";
import { puppetPath, stateOf, untilState, withPuppet } from "../../support/puppet.ts";
import { growTableBuffer, macTest, quirk } from "./stand_in.ts";

macTest(
  "CPU time is in seconds, whatever the length of a Mach tick",
  () =>
    withPuppet(async ({ process: child, tell }) => {
      await tell("burn 200");
      await tell("jobs 1 150 0");
      const { user, system, childrenUser, childrenSystem } = child.cpuTimes();
      assertAlmostEquals(user + system, 0.2, 0.06);
      assertAlmostEquals(childrenUser! + childrenSystem!, 0.15, 0.06);
    }),
);

for (const rosetta of ["rosetta", "rosettaConverts"] as const) {
  macTest(
    `CPU time is in seconds under Rosetta too (${rosetta})`,
    ({ kit }) =>
      withPuppet(async ({ process: child, tell }) => {
        await tell("burn 200");
        const { user, system } = await kit.withFaults(quirk(rosetta), () => child.cpuTimes());
        assertAlmostEquals(user + system, 0.2, 0.06);
      }),
    ["x64"],
  );
}

macTest(
  "a tree's monitor counts the children that came and went",
  () =>
    withPuppet(async ({ process: child, tell }) => {
      const monitor = new ProcessMonitor(child, { tree: true });
      await tell("jobs 3 60 1");
      const { cpuPercent, elapsed } = monitor.sample();
      assertAlmostEquals(cpuPercent / 100 * elapsed, 0.18, 0.07);
    }),
);

macTest("the peak resident size is bytes, and is not multiplied again", () => {
  const peak = Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))![1]) * 1024;
  assertAlmostEquals(getrusage().maxrss / peak, 1, 0.5);
});

macTest(
  "asleep is told from running by the threads",
  ({ kit }) =>
    withPuppet(async ({ pid, process: child }) => {
      await untilState(pid, "S");
      assertEquals([child.status(), new Process().status()], ["sleeping", "running"]);
      await kit.withFaults({ deniedPid: pid }, () => {
        assertThrows(() => child.status(), AccessDenied);
      });
      child.suspend();
      await untilState(pid, "T");
      assertEquals(child.status(), "stopped");
      assertEquals(await kit.withFaults({ deniedPid: pid }, () => child.status()), "stopped");
      assertEquals(
        await kit.withFaults(quirk("traced", pid), () => child.status()),
        "tracing-stop",
      );
    }),
);

macTest(
  "IDs, groups, signal masks and the terminal come from the record",
  () =>
    withPuppet(async ({ process: child, tell }) => {
      assertEquals(child.terminal(), null);
      const number = await tell("pty");
      assertEquals(child.terminal(), `/dev/pts/${number}`);
      // Linux's SIGUSR1 and SIGUSR2.
      await tell("ignore 10");
      await tell("catch 12");
      const { ignored, caught, ...absent } = child.sigmasks();
      assertEquals([ignored.has(30), ignored.has(10), [...caught]], [true, false, [31]]);
      assertEquals(absent, { pending: null, blocked: null, processPending: null });
      if (process.getuid!() !== 0) return;
      for (const order of ["nice -1", "groups 7 8 9", "gids 4 5 6", "uids 1 2 3"]) {
        await tell(order);
      }
      assertEquals(child.info(["uids", "gids", "groups", "priority"]), {
        pid: child.pid,
        uids: { real: 1, effective: 2, saved: 3 },
        gids: { real: 4, effective: 5, saved: 6 },
        groups: [5, 7, 8, 9],
        priority: -1,
      });
    }),
);

macTest("arguments come back exactly, an empty first one too", async () => {
  for (const argv of [["", "x"], ["", "", "y"], ["x", "", "y", ""], ["x", "é".repeat(50_000)]]) {
    for (const variables of [[], ["A=1", "B="]]) {
      await withPuppet(({ process: child }) => {
        assertEquals(child.cmdline(), argv);
        assertEquals(Object.entries(child.environ()).map((pair) => pair.join("=")), variables);
      }, [buildC("launch"), puppetPath(), ...argv, "--", ...variables]);
    }
  }
});

macTest(
  "a withheld environment is a refusal, not an empty one",
  ({ kit }) =>
    withPuppet(({ pid, process: child }) =>
      kit.withFaults(quirk("restricted", pid), () => {
        assertEquals(child.cmdline(), [puppetPath()]);
        assertThrows(() => child.environ(), AccessDenied, "protected program");
      })
    ),
);

macTest(
  "a long name is whole, and a deleted program keeps its path",
  ({ kit }) =>
    withFolder(async (folder) => {
      for (
        const name of ["pqrst", "é", "p", "p".repeat(16), "p".repeat(17)].map((end) =>
          `abcdefg\nijklmno${end}`
        )
      ) {
        const path = join(folder, name);
        copyFileSync(puppetPath(), path);
        await withPuppet(async ({ pid, process: child }) => {
          const read = () => [child.name(), child.exe()];
          assertEquals(read(), [name, path]);
          assertEquals(await kit.withFaults({ deniedPid: pid }, read), [name, path]);
          rmSync(path);
          assertEquals(read(), [name, path]);
        }, [path]);
      }
    }),
);

macTest(
  "a name of up to 30 bytes asks no file system, and outlasts the exit",
  ({ kit }) =>
    withFolder(async (folder) => {
      for (const name of ["n".repeat(16), "n".repeat(30)]) {
        const path = join(folder, name);
        copyFileSync(puppetPath(), path);
        await withPuppet(async ({ pid, process: child }) => {
          assertEquals(kit.callsDuring(() => child.name()), ["sysctl", "proc_pidinfo"]);
          assertEquals(await kit.withFaults(quirk("exiting", pid), () => child.name()), name);
        }, [path]);
      }
    }),
);

macTest(
  "a directory on an ejected disk or a lost server costs a table that field alone",
  ({ kit }) =>
    withPuppet(async ({ pid, process: child }) => {
      for (const place of ["onEjectedDisk", "onLostServer"] as const) {
        await kit.withFaults(quirk(place, pid), () => {
          assertThrows(() => child.cwd(), Unsupported, "out of reach");
          const rows = processTable(["name", "cwd"], { pids: [pid] });
          assertEquals(rows, [{ pid, name: "puppet", cwd: null }]);
        });
      }
    }),
);

macTest("limits are the caller's own, or Unsupported", () =>
  withPuppet(({ process: child }) => {
    const self = new Process();
    const before = getrlimit("nofile");
    assertEquals(self.rlimit("nofile", { soft: before.soft - 1 }), before);
    const lowered = self.rlimit("nofile", before);
    assertEquals([lowered.soft, self.getrlimit("nofile")], [before.soft - 1, before]);
    assertThrows(() => child.getrlimit("nofile"), Unsupported, "other processes");
    assertThrows(() => child.rlimit("nofile", { soft: 9 }), Unsupported, "other processes");
    assertEquals(getrlimit("nofile"), before);
  }));

macTest("oneshot reads each record once", ({ kit }) =>
  withPuppet(({ process: child }) => {
    const callsOf = (...names: (keyof Process)[]) =>
      kit.callsDuring(() =>
        child.oneshot(() => [...names, ...names].map((name) => (child[name] as () => void)()))
      );
    // What is read once for a backend.
    callsOf("cmdline", "cpuTimes");
    const [find, lookAgain] = ["sysctl", "proc_pidinfo"];
    assertEquals(
      callsOf("name", "ppid", "pgid", "uids", "gids", "getgroups", "terminal", "sigmasks"),
      [find],
    );
    assertEquals(callsOf("username", "createTime", "getpriority"), [find, "getpwuid_r"]);
    assertEquals(callsOf("cmdline", "environ"), [find, "sysctl", lookAgain]);
    assertEquals(callsOf("status", "memoryInfo", "numThreads"), [find, "proc_pidinfo", lookAgain]);
    assertEquals(callsOf("cwd", "root"), [find, "proc_pidinfo", lookAgain]);
    assertEquals(callsOf("cpuTimes"), [find, "proc_pid_rusage", lookAgain]);
  }));

macTest(
  "what oneshot keeps cannot be changed through a result",
  () =>
    withPuppet(({ process: child }) =>
      child.oneshot(() => {
        child.cmdline().pop();
        assertEquals(child.cmdline(), [puppetPath()]);
      })
    ),
);

macTest("the table comes from one snapshot", ({ kit }) => {
  growTableBuffer();
  let rows = 0;
  const calls = kit.callsDuring(() => rows = processTable(["ppid", "uids", "createTime"]).length);
  assertEquals(calls, ["sysctl"]);
  assert(rows > 1);
});

macTest(
  "a wait blocks in kqueue, and gives the code where the kernel tells it",
  async ({ kit }) => {
    for (const [denied, code] of [[false, 7], [true, null]] as const) {
      await withPuppet(async ({ pid, process: child, send }) => {
        let exit!: Promise<number | null>;
        const calls = await kit.withFaults(
          { deniedPid: denied ? pid : 0 },
          () => kit.callsDuring(() => exit = child.wait()),
        );
        assert(calls.includes("kevent"));
        send("exit 7");
        assertEquals(await exit, code);
        await until("it is reaped", () => stateOf(pid) === "");
      });
    }
  },
);
