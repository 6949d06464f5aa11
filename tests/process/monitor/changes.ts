// Changing processes from inside and from outside, and holding table monitors against the table.
// This runs as the first process of a private PID and mount namespace.

import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, renameSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { isDeepStrictEqual } from "node:util";
import { Process, type ProcessField, processTable, TableMonitor } from "../../../mod.ts";
import { evidenceFor } from "../../../src/platform/linux/monitor/evidence.ts";
import { PROCESS_FIELDS } from "../../../src/process/rows.ts";
import { until } from "../../support/children.ts";
import { type Puppet, stateOf, untilState } from "../../support/puppet.ts";
import { changelingPath, outlastTick, withChangeling } from "./support.ts";

interface Stage {
  folder: string;
  /** It has one thread, and runs only when it is told something. */
  subject: Puppet;
  /** Its second thread changes its title at SIGUSR2. */
  threaded: Puppet;
  /** It forks and reaps. */
  parent: Puppet;
}

/** Prepares a change, and gives the function that makes it. `id` is new each time. */
type Change = (stage: Stage, id: number) => Promise<() => unknown> | (() => unknown);

async function killAndReap(parent: Puppet, pid: number) {
  process.kill(pid, "SIGKILL");
  await parent.tell(`reap ${pid}`);
}

function programAt(path: string) {
  copyFileSync(changelingPath(), path);
  return path;
}

async function orphanBy({ parent }: Stage, end: (middle: number) => unknown) {
  const middle = new Process(await parent.tell("grandchild")).ppid();
  return () => end(middle);
}

const CHANGES: Record<string, Change> = {
  title: ({ subject }, id) => () => subject.tell(`title title ${id}`),
  name: ({ subject }, id) => () => subject.tell(`name name${id}`),
  exec: ({ subject, folder }, id) => () => subject.tell(`exec ${programAt(`${folder}/p${id}`)}`),
  user: ({ subject }, id) => () => subject.tell(`user ${50_000 + id}`),
  "opened file": ({ subject }) => () => subject.tell("open"),
  "more memory": ({ subject }) => () => subject.tell("touch 2"),
  "title by a second thread": ({ threaded }) => () => {
    process.kill(threaded.pid, "SIGUSR2");
    return threaded.line();
  },
  renice: ({ subject }) => () => subject.process.setpriority(subject.process.getpriority() + 1),
  async stop({ parent }) {
    const pid = await parent.tell("child");
    return () => (process.kill(pid, "SIGSTOP"), untilState(pid, "T"));
  },
  async continue({ parent }) {
    const pid = await parent.stoppedChild();
    await untilState(pid, "T");
    return () => process.kill(pid, "SIGCONT");
  },
  async "new group"({ parent }) {
    const pid = await parent.tell("child");
    return () => parent.tell(`regroup ${pid}`);
  },
  "parent reaped": (stage) => orphanBy(stage, (middle) => killAndReap(stage.parent, middle)),
  "parent a zombie": (stage) =>
    orphanBy(stage, (middle) => (process.kill(middle, "SIGKILL"), untilState(middle, "Z"))),
  "parent's PID reused": (stage) =>
    orphanBy(stage, async (middle) => {
      await killAndReap(stage.parent, middle);
      await stage.parent.tell(`child ${middle}`);
    }),
  async "PID reused"({ parent }, id) {
    const pid = await parent.tell("child");
    return async () => {
      await killAndReap(parent, pid);
      await parent.tell(`name heir${id}`);
      await parent.tell(`child ${pid}`);
    };
  },
  async "moved directory"({ subject, folder }, id) {
    mkdirSync(`${folder}/d${id}`);
    await subject.tell(`cd ${folder}/d${id}`);
    return () => renameSync(`${folder}/d${id}`, `${folder}/moved${id}`);
  },
  // The kernel keeps 15 bytes of the name, and the program's file gives the rest.
  async "renamed program"({ subject, folder }, id) {
    const path = programAt(`${folder}/a-rather-long-name-${id}`);
    await subject.tell(`exec ${path}`);
    return () => renameSync(path, `${path}-renamed`);
  },
  async "pages reclaimed"({ subject, parent, folder }, id) {
    const address = await subject.tell(`map ${folder}/m${id}`);
    const { rss } = subject.process.memoryInfo();
    return async () => {
      await parent.tell(`page-out ${subject.pid} ${address}`);
      // The pages of a file in memory have nowhere to go without swap.
      if (subject.process.memoryInfo().rss > rss - 2 ** 20) truncateSync(`${folder}/m${id}`);
    };
  },
  "renamed user": ({ folder }, id) => () =>
    writeFileSync(join(folder, "passwd"), `admin${id}:x:0:0::/:/bin/sh\n`),
};

/** The PSS in `memoryDetails` moves whenever any process on the machine maps the C library. */
const STEADY_FIELDS = PROCESS_FIELDS.filter((field) => field !== "memoryDetails");

/** Each field alone, so that none is covered by another's evidence, and then together. */
const FIELD_SETS: ProcessField[][] = [
  ...STEADY_FIELDS.map((field) => [field]),
  ["ppid", "name", "cmdline", "username", "memoryInfo"],
  PROCESS_FIELDS.filter((field) => evidenceFor([field])),
  STEADY_FIELDS,
];

/** The caller's own row never holds still. */
const others = <Row extends { pid: number }>(rows: Row[]) => rows.filter(({ pid }) => pid !== 1);

const tableOf = (fields: readonly ProcessField[]) => others(processTable(fields));

/** A sample counts only if the table was the same just before and just after it. */
function assertAgrees(monitor: TableMonitor<ProcessField>, fields: ProcessField[], what: string) {
  return until("the table holds still", () => {
    const table = tableOf(fields);
    const rows = others(monitor.sample().rows).map(({ cpuPercent: _, ...row }) => row);
    if (!isDeepStrictEqual(table, tableOf(fields))) return false;
    assertEquals(rows, table, `${fields} after "${what}"`);
    return true;
  });
}

async function play(stage: Stage, names: string[]) {
  const monitors = FIELD_SETS.map((fields) => new TableMonitor(fields));
  const sampleAll = () => monitors.map((monitor) => others(monitor.sample().rows));
  let reusedRows = 0;
  for (const [id, name] of names.entries()) {
    const change = await CHANGES[name](stage, id);
    await until("all are at rest", () => tableOf([]).every(({ pid }) => stateOf(pid) !== "R"));
    sampleAll();
    const earlier = new Set(sampleAll().flat());
    await outlastTick();
    reusedRows += sampleAll().flat().filter((row) => earlier.has(row)).length;

    const before = tableOf(STEADY_FIELDS);
    await change();
    for (const [index, monitor] of monitors.entries()) {
      await assertAgrees(monitor, FIELD_SETS[index], name);
    }
    assert(!isDeepStrictEqual(tableOf(STEADY_FIELDS), before), `"${name}" changed nothing`);
  }
  for (const monitor of monitors) monitor.close();
  return reusedRows;
}

/** Makes every change `rounds` times, in a seeded order. Gives how many rows were not read again. */
export function changeAndCompare(folder: string, seed: number, rounds: number) {
  writeFileSync(join(folder, "passwd"), "root:x:0:0::/:/bin/sh\n");
  execFileSync("mount", ["--bind", join(folder, "passwd"), "/etc/passwd"]);
  const all = Object.keys(CHANGES);
  const order = fc.shuffledSubarray(all, { minLength: all.length });
  const names = fc.sample(order, { seed, numRuns: rounds }).flat();
  return withChangeling((subject) =>
    withChangeling((threaded) =>
      withChangeling(async (parent) => {
        await threaded.tell("listen");
        await subject.tell("pty");
        return await play({ folder, subject, threaded, parent }, names);
      })
    )
  );
}
