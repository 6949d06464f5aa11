// Each of these runs in a private PID namespace.

import { assert, assertEquals } from "@std/assert";
import { execFileSync } from "node:child_process";
import { closeSync, openSync, writeFileSync } from "node:fs";
import process from "node:process";
import {
  pids,
  ProcessMonitor,
  ProcessScope,
  processTable,
  setrlimit,
  TableMonitor,
} from "../../../mod.ts";
import { ProcDirectory } from "../../../src/platform/linux/process/directory.ts";
import { until } from "../../support/children.ts";
import { becomeNobody } from "../../support/isolated.ts";
import { type Puppet, stateOf } from "../../support/puppet.ts";
import { keptFiles, outlastTick, withChangeling } from "./support.ts";

const FIELDS = ["ppid", "name", "cmdline", "username", "memoryInfo"] as const;

/** Less the caller's own row, which never holds still. */
function assertAgrees(monitor: TableMonitor<typeof FIELDS[number]>) {
  const rows = monitor.sample().rows.map(({ cpuPercent: _, ...row }) => row);
  assertEquals(rows.slice(1), processTable(FIELDS).slice(1));
}

const allAtRest = () =>
  until("all are at rest", () => pids().slice(1).every((pid) => stateOf(pid) !== "R"));

function filesThatCanBeOpened() {
  const opened: number[] = [];
  try {
    while (true) opened.push(openSync("/dev/null", "r"));
  } catch {
    opened.forEach((fd) => closeSync(fd));
    return opened.length;
  }
}

/** Under each limit in turn: how many files can be opened beside two monitors, and without them. */
export function crowdUnderLimits(limits: number[]) {
  return withChangeling(async (parent) => {
    await parent.tell("children 1000");
    setrlimit("nofile", { soft: limits[0] });
    const monitors = [new TableMonitor(FIELDS), new TableMonitor(FIELDS)];
    const beside: number[] = [];
    for (const soft of limits) {
      setrlimit("nofile", { soft });
      // A monitor learns of a lower limit at its next sample.
      monitors.forEach((monitor) => monitor.sample());
      await allAtRest();
      monitors.forEach(assertAgrees);
      await outlastTick();
      // The monitors have had room for the first processes, but not for the last.
      for (const pid of [pids()[2], pids().at(-1)!]) {
        process.kill(pid, "SIGKILL");
        await parent.tell(`reap ${pid}`);
      }
      await parent.tell(`title under ${soft}`);
      await parent.tell("children 2");
      await allAtRest();
      monitors.forEach(assertAgrees);
      beside.push(filesThatCanBeOpened());
    }
    monitors.forEach((monitor) => monitor.close());
    return { beside, without: filesThatCanBeOpened() };
  });
}

/** Samples around a PID's first owner, which is busy, and its second, which is idle. */
export function samplesAcrossPidReuse() {
  return withChangeling(async (parent) => {
    const monitor = new TableMonitor(["name"]);
    const pid = await parent.tell("busy 100");
    const look = async () => {
      await outlastTick();
      const { rows, started, exited } = monitor.sample();
      return { row: rows.find((row) => row.pid === pid) ?? null, started, exited };
    };
    const end = async () => {
      process.kill(pid, "SIGKILL");
      await parent.tell(`reap ${pid}`);
    };
    await until(
      "it has run",
      () => processTable(["cpuTimes"], { pids: [pid] })[0].cpuTimes!.user > 0.05,
    );
    const born = await look();
    await end();
    await parent.tell("name heir");
    assertEquals(await parent.tell(`child ${pid}`), pid);
    const heir = await look();
    await end();
    return { pid, born, heir, gone: await look() };
  });
}

/** How many more descriptors are open with a monitor, after it is closed, and after one is dropped. */
export function descriptorsHeld() {
  return withChangeling(async (parent) => {
    await parent.tell("children 20");
    const base = keptFiles();
    const monitor = new TableMonitor(FIELDS);
    const open = keptFiles() - base;
    for (const pid of pids().slice(2)) {
      process.kill(pid, "SIGKILL");
      await parent.tell(`reap ${pid}`);
    }
    monitor.sample();
    const afterExits = keptFiles() - base;
    monitor[Symbol.dispose]();
    const closed = keptFiles() - base;

    (() => void new TableMonitor(FIELDS))();
    assert(keptFiles() > base);
    let ballast: unknown[] = [];
    await until("the dropped monitor is collected", () => {
      // Not every runtime offers gc(), but each collects fully when long-lived memory piles up.
      ballast = [new Array(1 << 20).fill(0), ...ballast.slice(0, 15)];
      return keptFiles() <= base;
    });
    return { open, afterExits, closed };
  });
}

/** Runs `use` beside a child of root's, and then ends: a caller without root cannot end the child. */
function besideRootsChild(use: (child: Puppet) => unknown) {
  return withChangeling(async (child) => {
    console.log(JSON.stringify({ result: await use(child) }));
    process.exit(0);
  });
}

/** The row of root's process, before and after the caller gives up root under hidepid=1. */
export function rowsAfterGivingUpRoot() {
  execFileSync("mount", ["-o", "remount,hidepid=1", "/proc"]);
  return besideRootsChild(async (child) => {
    await allAtRest();
    const monitor = new TableMonitor(["name"]);
    await outlastTick();
    const look = () => monitor.sample().rows.find(({ pid }) => pid === child.pid);
    const before = look();
    becomeNobody();
    return [before, look()];
  });
}

export function footprintsWhereDenied() {
  return besideRootsChild(async ({ tell, pid }) => {
    await tell("touch 64");
    becomeNobody();
    const sample = (target: number, tree: boolean) =>
      new ProcessMonitor(target, { tree, footprint: true }).sample();
    const [root, tree] = [sample(pid, false), sample(process.pid, true)];
    return { root, tree, own: sample(process.pid, false) };
  });
}

export async function samplesOfScope() {
  const scope = new ProcessScope();
  const monitor = new ProcessMonitor(scope, { footprint: true });
  const samples: unknown[] = [];
  function look() {
    const { cpuPercent, elapsed, processes, footprint } = monitor.sample();
    samples.push({ seconds: cpuPercent / 100 * elapsed, processes, footprint });
  }
  await withChangeling(async ({ tell, handle, stop }) => {
    await tell("burn 200 1");
    look();
    scope.add(handle);
    look();
    await tell("grandchild");
    await tell("burn 100 1");
    look();
    // The descendants end when their input closes, which the runtime does as it reaps the child.
    for (const member of scope.members()) member.suspend();
    await stop();
    look();
    await scope.close({ signal: "SIGKILL", rootFirstMs: 0 });
    look();
  });
  return samples;
}

/**
 * Who starts and exits, and how often /proc is listed, while the kernel's count of forks is held
 * still and then moved. On a real machine, something else would be forking all the time.
 */
export function listingsBetweenForks(folder: string) {
  const stat = `${folder}/stat`;
  writeFileSync(stat, "processes 1\n");
  execFileSync("mount", ["--bind", stat, "/proc/stat"]);
  let listings = 0;
  const { pids: list } = ProcDirectory.prototype;
  ProcDirectory.prototype.pids = function () {
    listings++;
    return list.call(this);
  };
  return withChangeling(async (parent) => {
    await parent.tell("children 200");
    const victim = await parent.tell("child");
    const monitor = new TableMonitor();
    monitor.sample();
    function look() {
      listings = 0;
      const { started, exited } = monitor.sample();
      return { listings, started, exited };
    }
    const quiet = look();
    process.kill(victim, "SIGKILL");
    await parent.tell(`reap ${victim}`);
    const afterExit = [look(), look(), look()];
    const newcomer = await parent.tell("child");
    writeFileSync(stat, "processes 2\n");
    return { victim, newcomer, samples: [quiet, ...afterExit, look()] };
  });
}
