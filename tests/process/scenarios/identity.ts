import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import {
  type HostpulseError,
  NoSuchProcess,
  pidExists,
  pids,
  prlimit,
  Process,
  ProcessMonitor,
  processTable,
  timeSinceBoot,
  Unsupported,
  waitProcs,
} from "../../../mod.ts";
import { until, withFolder } from "../../support/children.ts";
import { withPuppet } from "../../support/puppet.ts";
import { DRASTIC_CALLS, METHOD_CALLS } from "../every_method.ts";
import { useOldKernel } from "../altered_kernel.ts";

function snapshot(pid: number) {
  const read = (file: string) => readFileSync(`/proc/${pid}/${file}`, "utf8");
  // Any signal would wake it, and so count a context switch.
  const status = read("status").match(/^(State|.*ctxt.*|Cpus_allowed|S..Pnd):.*/gm);
  return [status, read("limits"), read("stat").split(" ")[18]];
}

/** In a private PID namespace. */
export async function reuse(oldKernel: boolean) {
  if (oldKernel) useOldKernel();
  await withPuppet(async ({ tell }) => {
    const old = new Process(await tell("child"));
    const monitor = new ProcessMonitor(old);
    old.kill();
    await tell(`reap ${old.pid}`);
    // Start times count in hundredths of a second.
    await until(
      "a tick has passed",
      ((then) => () => timeSinceBoot() > then)(timeSinceBoot() + .02),
    );
    await tell("catch 28");
    let newcomer = 0;
    // A thread of the runtime may take the PID first, and give it back later.
    await until("the PID is reused", async () => {
      writeFileSync("/proc/sys/kernel/ns_last_pid", `${old.pid - 1}`);
      return (newcomer = await tell("child")) === old.pid;
    });
    await until("the newcomer sleeps", () => new Process(newcomer).status() === "sleeping");
    const before = snapshot(newcomer);

    for (const [name, call] of Object.entries({ ...METHOD_CALLS, ...DRASTIC_CALLS })) {
      if (["equals", "isRunning", "wait", "killTree"].includes(name)) continue;
      const error = await assertRejects(async () => await call(old), NoSuchProcess, "", name);
      assertEquals([error.pid, error.name], [old.pid, "NoSuchProcess"]);
    }
    assertThrows(() => monitor.sample(), NoSuchProcess);
    assertEquals([old.isRunning(), await old.wait()], [false, null]);
    assertEquals((await waitProcs([old])).gone, [old]);
    assertEquals(await old.killTree(), { gone: [old], alive: [] });
    assert(!old.equals(new Process(newcomer)));
    assertEquals(snapshot(newcomer), before);
  });
}

/** In a private PID namespace, as its PID 1. */
export async function badPids() {
  await withPuppet(({ pid }) => {
    for (const bad of [0, -1, -pid, 2 ** 31, 2 ** 32 + 1, 2 ** 32 + pid, 1e300]) {
      assertEquals([pidExists(bad), processTable([], { pids: [bad] })], [false, []]);
      assertThrows(() => new Process(bad).kill(), NoSuchProcess);
    }
    for (const bad of [-1, 2 ** 31, 2 ** 32 + pid]) {
      assertThrows(() => prlimit(bad, "nofile", { soft: 9 }), RangeError);
    }
    for (const call of [(pid: number) => new Process(pid), pidExists]) {
      for (const bad of [1.5, NaN, Infinity]) assertThrows(() => call(bad), RangeError, `${bad}`);
      for (const bad of ["1", 1n, null, [1]]) assertThrows(() => call(bad as never), TypeError);
    }
    assertThrows(() => Object.assign(new Process(), { pid: -1 }), TypeError);
    assertEquals(pids(), [1, pid]);
  });
}

export function foreignProc() {
  assertThrows(() => new Process(), Unsupported, "PID namespace");
  assertThrows(pids, Unsupported);
}

export function outOfDescriptors() {
  const self = new Process();
  const { soft } = prlimit(0, "nofile", { soft: 0 });
  try {
    for (const call of [pids, () => pidExists(self.pid), () => processTable(["name"])]) {
      assertEquals((assertThrows(call) as HostpulseError).code, "EMFILE");
    }
    const { name, code, message } = assertThrows(() => self.isRunning()) as HostpulseError;
    return { name, code, message };
  } finally {
    prlimit(0, "nofile", { soft });
  }
}

/** The whole seconds since boot, once they are past the start of `pid`. */
export async function secondsUpAfter(pid: number) {
  const start = Number(readFileSync(`/proc/${pid}/stat`, "utf8").split(" ")[21]) / 100;
  await until("the next second", () => Math.floor(timeSinceBoot()) > start + 0.05);
  return Math.floor(timeSinceBoot());
}

/** In a private mount namespace. */
export function createTimeInContainer(pid: number) {
  return withFolder((folder) => {
    writeFileSync(`${folder}/uptime`, "60.00 0.00\n");
    execFileSync("mount", ["--bind", `${folder}/uptime`, "/proc/uptime"]);
    return new Process(pid).createTime().getTime();
  });
}
