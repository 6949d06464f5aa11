// The kernels' refusals and oddities, and what each call costs.

import { assert, assertEquals, assertThrows } from "@std/assert";
import { copyFileSync, mkdirSync, readlinkSync, realpathSync, rmSync } from "node:fs";
import { join } from "node:path";
import { AccessDenied, getrlimit, pidExists, pids, Process, processTable } from "../../../mod.ts";
import { NoSuchProcess, prlimit, Unsupported } from "../../../mod.ts";
import { until, withChild, withFolder } from "../../support/children.ts";
import { quirk, SHELL, SYSTEMS, testOn, withShell } from "./stand_ins.ts";

const SH = realpathSync("/bin/sh");

testOn(SYSTEMS, "another user's process shows its record, and refuses the rest", ({ os, kit }) => {
  return withShell((process, { pid }) =>
    kit.withFaults({ deniedPid: pid }, () => {
      const refused = [
        () => process.environ(),
        () => process.cwd(),
        () => process.kill(),
        () => process.setpriority(19),
        ...os === "openbsd" ? [] : [() => process.rlimit("core", { soft: 0 })],
      ];
      for (const call of refused) assertEquals(assertThrows(call, AccessDenied).pid, pid);
      const row = { pid, name: "sh", cmdline: SHELL, cwd: null };
      assertEquals(process.info(["name", "cmdline", "cwd"]), row);
    })
  );
});

testOn(SYSTEMS, "PID 0 is the kernel, and never the caller or its group", ({ os, kit }) => {
  return kit.withFaults({ kernelPid: true }, () => {
    const kernel = new Process(0);
    assertEquals([pids()[0], pidExists(0), kernel.parent()], [0, true, null]);
    const row = { pid: 0, name: "kernel", status: "sleeping", exe: "", cmdline: [], priority: 0 };
    assertEquals<unknown>(kernel.info(["name", "status", "exe", "cmdline", "priority"]), row);
    // The stand-in ends the whole test if one of these gets through.
    assertThrows(() => kernel.sendSignal(0), AccessDenied);
    assertThrows(() => kernel.setpriority(0), AccessDenied);
    if (os !== "openbsd") assertThrows(() => kernel.rlimit("core", { soft: 0 }), AccessDenied);
    if (os === "freebsd") assertThrows(() => kernel.umask(), AccessDenied);
  });
});

testOn(SYSTEMS, "a table that grows after it was sized is read again", ({ kit }) => {
  // The made-up processes have PIDs from five million on.
  const madeUp = (list: number[]) => list.filter((pid) => pid >= 5e6).length;
  return kit.withFaults({ growths: 3 }, () => {
    const first = pids();
    assert(madeUp(first) > 7 * 64);
    assertEquals(madeUp(first), madeUp(pids()));
  });
});

testOn(["openbsd", "netbsd"], "an empty reply is no process, and never no table", ({ kit }) => {
  return withShell(async (process) => {
    await kit.withFaults({ emptyReplies: 1 }, () => {
      assertThrows(() => process.name(), NoSuchProcess);
    });
    await kit.withFaults({ emptyReplies: 1 }, () => assertThrows(pids, Unsupported, "kinfo"));
  });
});

testOn(["freebsd"], "a record of another size is Unsupported", async ({ kit }) => {
  for (const recordSizeDelta of [8, -8]) {
    await kit.withFaults({ recordSizeDelta }, () => {
      for (const call of [pids, () => new Process()]) assertThrows(call, Unsupported, "kinfo_proc");
    });
  }
});

testOn(["openbsd"], "any release's record will do that has our fields", async ({ kit }) => {
  const read = () => new Process().info(["name", "uids", "gids"]);
  const row = read();
  for (const recordSizeDelta of [-32, 64]) {
    assertEquals(await kit.withFaults({ recordSizeDelta }, read), row);
  }
  await kit.withFaults({ recordSizeDelta: -128 }, () => assertThrows(read, Unsupported, "kinfo"));
});

testOn(["freebsd"], "a thread's ID is no PID", () => {
  assertEquals(pidExists(2_000_000_000), false);
});

testOn(SYSTEMS, "oneshot reads the record once, and so does the table", ({ os, kit }) => {
  // deno-fmt-ignore
  const getters = [
    "name", "status", "ppid", "pgid", "sid", "uids", "gids", "username", "getgroups", "terminal",
    "sigmasks", "cpuTimes", "memoryInfo", "createTime", "getpriority",
  ] as const;
  const count = (use: () => unknown) => kit.callsDuring(use).filter((c) => c === "sysctl").length;
  // FreeBSD and OpenBSD read the boot time after each reply.
  const look = os === "netbsd" ? 1 : 2;
  return withShell((process) => {
    assertEquals(count(() => process.oneshot(() => getters.map((name) => process[name]()))), look);
    const twice = () => process.oneshot(() => [process.cmdline(), process.cmdline()]);
    assertEquals(count(twice), count(() => process.cmdline()));
    // NetBSD asks again about any that share a start, as Linux's coarse ones often do.
    if (os === "netbsd") return;
    assertEquals(count(() => processTable(["ppid", "status", "cpuTimes", "memoryInfo"])), look + 1);
  });
});

testOn(SYSTEMS, "strings come whole, after an execve, and never spoil a table", ({ kit }) => {
  const command = [...SHELL, "", "x".repeat(100_000), ""];
  return withShell(async (process, { pid }) => {
    assertEquals(process.cmdline(), command);
    assertEquals(process.environ().ONLY, "a=b");
    assertEquals(await kit.withFaults(quirk("busy", pid), () => process.cmdline()), command);
    const rows = await kit.withFaults(quirk("unmapped", pid), () => {
      return processTable(["cmdline"], { pids: [pid] });
    });
    assertEquals(rows, [{ pid, cmdline: [] }]);
  }, { command, env: { ONLY: "a=b", PATH: "/bin" } });
});

testOn(["openbsd"], "arguments end where the process cut its list", ({ kit }) => {
  return withShell(async (process, { pid }) => {
    for (const count of [2, 0]) {
      const cut = await kit.withFaults(quirk("cutArguments", pid, count), () => process.cmdline());
      assertEquals(cut, SHELL.slice(0, count));
    }
  });
});

testOn(SYSTEMS, "a long name is completed, and a deleted program is no error", ({ os }) => {
  return withFolder((folder) => {
    const name = "abcdefghijklmnopqrstuvwxyz";
    const path = join(folder, name);
    copyFileSync(SH, path);
    return withShell((process) => {
      assertEquals([process.name(), process.exe()], [name, path]);
      rmSync(path);
      assertEquals(process.exe(), os === "netbsd" ? path : "");
    }, { command: [path, ...SHELL.slice(1)] });
  });
});

testOn(SYSTEMS, "a long name is completed from a title without its arguments", () => {
  return withFolder((folder) => {
    const name = "abcdefghijklmnopqrstuvwxyz";
    const path = join(folder, name);
    copyFileSync(SH, path);
    return withShell((process) => {
      rmSync(path);
      assertEquals(process.name(), name);
    }, { command: [path, ...SHELL.slice(1)], argv0: `${name} --flag` });
  });
});

testOn(["openbsd"], "the program is guessed from the first argument", () => {
  return withFolder(async (folder) => {
    mkdirSync(join(folder, "first/tool"), { recursive: true });
    copyFileSync(SH, join(folder, "tool"));
    const options = { command: [SH, ...SHELL.slice(1)], cwd: folder };
    const env = { PATH: `relative:${folder}/first:${folder}:/usr/bin` };
    const guesses = { "tool": "/tool", "-tool": "/tool", "./tool": "/tool", "absent": "" };
    for (const [argv0, file] of Object.entries(guesses)) {
      await withShell((process) => {
        assertEquals(process.exe(), file && folder + file, argv0);
        assertEquals(process.exe({ fallbackCmdline: false }), "");
      }, { ...options, env, argv0 });
    }
  });
});

testOn(["openbsd"], "only the caller's limits can be had", () => {
  const self = new Process();
  const limits = getrlimit("nofile");
  assertEquals(self.rlimit("nofile", { soft: limits.soft - 1 }), limits);
  assertEquals(self.rlimit("nofile", limits), { ...limits, soft: limits.soft - 1 });
  return withShell((_, { pid }) => assertThrows(() => prlimit(pid, "nofile"), Unsupported));
});

testOn(
  ["freebsd", "netbsd"],
  "a limit can be set on a process that is busy with execve",
  ({ kit }) => {
    return withShell(async (process, { pid }) => {
      for (const phase of [0, 1, 2]) {
        await kit.withFaults(
          quirk("busy", pid, phase),
          () => process.rlimit("nofile", { soft: 50 + phase }),
        );
        assertEquals(process.getrlimit("nofile").soft, 50 + phase);
      }
    });
  },
);

testOn(["netbsd"], "both sides of a limit move past each other, either way", () => {
  return withShell((process) => {
    // Linux lacks this limit, so the stand-in keeps it, and lets it be raised.
    for (const [soft, hard] of [[10, 20], [30, 40], [1, 2], [Infinity, Infinity]]) {
      process.rlimit("sbsize", { soft, hard });
      assertEquals(process.getrlimit("sbsize"), { soft, hard });
    }
  });
});

testOn(["freebsd"], "the groups come whole, without the effective one", ({ kit }) => {
  return withShell(async (process, { pid }) => {
    for (const length of [0, 15, 16, 200]) {
      const groups = await kit.withFaults(quirk("manyGroups", pid, length), () => {
        return process.getgroups();
      });
      assertEquals(groups, Array.from({ length }, (_, index) => 100 + index));
    }
  });
});

testOn(["freebsd", "openbsd"], "the threads' own signal shows only on request", () => {
  const self = new Process();
  const shown = [{}, { includeInternal: true }].map((all) => self.sigmasks(all).caught.has(32));
  assertEquals(shown, [false, true]);
});

testOn(SYSTEMS, "the terminal has its path", () => {
  const inTerminal =
    "import os, pty; pid, fd = pty.fork(); pid and print(pid, flush=True); os.read(0, 1)";
  return withChild(["python3", "-c", inTerminal], async (_, pid) => {
    const input = () => readlinkSync(`/proc/${pid}/fd/0`);
    await until("it has its terminal", () => input().startsWith("/dev/pts/"));
    assertEquals(new Process(Number(pid)).terminal(), input());
  });
}, ["python3"]);
