// Changes to the machine that only a throw-away one may undergo.

import { assert, assertEquals, assertThrows } from "@std/assert";
import * as api from "../../../../mod.ts";
import { assertBetween, assertNear } from "../../../contract/contract.ts";
import { start } from "../../../support/children.ts";
import { puppetPath, withPuppet } from "../../../support/puppet.ts";
import { test } from "../../../support/test.ts";
import { MIB, shell } from "./support.ts";

test("swap is free(1)'s, and a process's footprint includes what was swapped out", () =>
  withPuppet(async ({ pid, process, tell }) => {
    assertEquals(api.swapMemory().total, 0);
    shell("mkswap -q /dev/vdb; swapon /dev/vdb");
    try {
      await tell("touch 32");
      const before = process.memoryDetails();
      // process_madvise(2) is system call 440, and MADV_PAGEOUT is 21.
      const { start, end } = process.memoryMaps().find(({ rss }) => rss! >= 32 * MIB)!;
      const range = `(c.c_ulong * 2)(${start}, ${end - start})`;
      const call = `c.CDLL(None).syscall(440, os.pidfd_open(${pid}), ${range}, 1, 21, 0)`;
      shell(`python3 -c 'import ctypes as c, os; assert ${call} > 0'`);

      const after = process.memoryDetails();
      assertBetween(after.swap!, 16 * MIB, 33 * MIB, "the swapped part");
      assertNear(after.footprint!, before.footprint!, MIB, "the footprint");
      const [total, used] = shell("free -b | grep Swap").split(/\s+/).slice(1).map(Number);
      const swap = api.swapMemory();
      assertEquals(swap.total, total);
      assertNear(swap.used, used, 2 * MIB, "the used swap");
      assertBetween(swap.sout!, 16 * MIB, 64 * MIB, "what went out");
    } finally {
      shell("swapoff /dev/vdb");
    }
  }));

test("a CPU that goes offline is left out, and comes back", () => {
  const setOnline = (state: number) => shell(`echo ${state} >/sys/devices/system/cpu/cpu1/online`);
  const monitor = new api.CpuMonitor();
  const seen = () => {
    const { percent, perCpu } = monitor.sample();
    for (const share of [{ percent }, ...perCpu]) assertBetween(share.percent, 0, 100);
    const numbers = [perCpu, api.percpuTimes()].map((rows) => rows.map(({ cpu }) => cpu).join());
    return [api.cpuCount(), api.physicalCpuCount(), api.containerLimits().usableCpus, ...numbers];
  };
  setOnline(0);
  try {
    assertEquals(seen(), [1, 1, 1, "0", "0"]);
    assertThrows(() => new api.Process().setCpuAffinity([1]), RangeError, "CPU 1");
  } finally {
    setOnline(1);
  }
  assertEquals(seen(), [2, 2, 2, "0,1", "0,1"]);
});

test("a step of the clock moves the instants, and keeps identities and spans", () =>
  withPuppet(({ pid, process }) => {
    const HOUR = 3600_000;
    const monitor = new api.ProcessMonitor(process);
    const [booted, started, up] = [api.bootTime()!, process.createTime(), api.uptime()!];
    shell("date -s '+1 hour'");
    try {
      assertNear(+api.bootTime()! - +booted, HOUR, 2000, "the boot's move");
      assertNear(+process.createTime() - +started, HOUR, 2000, "the start's move");
      assertBetween(api.uptime()! - up, 0, 60, "the uptime's growth");
      assertBetween(monitor.sample().elapsed, 0, 60, "the sample's span");
      assert(process.isRunning() && process.equals(new api.Process(pid)));
    } finally {
      shell("date -s '-1 hour'");
    }
  }));

test("a child's exit code is never lost, though this kernel forgets it", async () => {
  for (let code = 0; code < 20; code++) {
    const child = start([puppetPath()]);
    const process = new api.Process(child.handle);
    const waiting = process.wait();
    child.send(`exit ${code}`);
    assertEquals([await waiting, await process.wait()], [code, code]);
    await child.stop();
  }
});
