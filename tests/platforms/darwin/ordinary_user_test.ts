// A Mac as its owner meets it: hundreds of root's daemons, and all of them closed to the caller.

import { assert, assertEquals } from "@std/assert";
import process from "node:process";
import { Process, processTable } from "../../../mod.ts";
import { processBackend } from "../../../src/platform/select.ts";
import type { DarwinSubject } from "../../../src/platform/darwin/subject.ts";
import { PROCESS_FIELDS, rowReader } from "../../../src/process/rows.ts";
import { until, withChild } from "../../support/children.ts";
import { stateOf, withPuppet } from "../../support/puppet.ts";
import { countOf, growTableBuffer, type Mac, macTest, quirk, startedLater } from "./stand_in.ts";

function withDaemons({ kit }: Mac, count: number, use: (pids: number[]) => unknown) {
  return withPuppet(async ({ pid, tell }) => {
    const daemons: number[] = [];
    while (daemons.length < count) daemons.push(await tell("child"));
    await kit.withFaults(quirk("rootsChildren", pid), () => use(daemons));
  });
}

macTest("two in five of the machine's processes are root's, and refuse the caller", (mac) => {
  const started = new Process().createTime();
  const older = processTable(["createTime", "uids", "numThreads", "ppid"])
    .filter(({ pid, createTime }) => createTime! < started && pid !== process.ppid);
  const roots = older.filter(({ pid }) => pid % 5 < 2);
  assert(roots.length > 0, `${mac.arch} has no daemon`);
  for (const { uids, numThreads } of roots) assertEquals([uids?.real, numThreads], [0, null]);
  if (older.length > 50) assert(roots.length / older.length > 0.2);
});

macTest("root's daemons are not all running", (mac) =>
  withDaemons(mac, 5, (pids) => {
    const statuses = processTable(["status"], { pids: [process.pid, ...pids] });
    assertEquals(statuses.filter(({ status }) => status !== null), [
      { pid: process.pid, status: "running" },
    ]);
  }));

macTest(
  "a table with 250 denied processes walks the kernel's list once",
  (mac) =>
    withDaemons(mac, 250, (daemons) =>
      // The newest process is the caller's own, as it is for the command line.
      withPuppet(({ pid }) => {
        growTableBuffer();
        const before = countOf(mac, "process_walks");
        const rows = processTable(PROCESS_FIELDS, { pids: [...daemons, pid] });
        assertEquals(countOf(mac, "process_walks") - before, 1);
        const denied = rows.filter(({ cmdline, exe, sid }) => cmdline === null && exe && sid);
        assertEquals(denied.length, 250);
      })),
  ["arm64"],
);

macTest(
  "it takes one walk more if the newest process is root's",
  (mac) =>
    withDaemons(mac, 20, (pids) => {
      growTableBuffer();
      const before = countOf(mac, "process_walks");
      assertEquals(processTable(["status", "exe", "cpuTimes"], { pids }).length, 20);
      assertEquals(countOf(mac, "process_walks") - before, 2);
    }),
);

macTest(
  "a table has none of the data of a PID's next owner",
  ({ kit }) =>
    withPuppet(async ({ pid }) => {
      for (const deniedPid of [0, pid]) {
        const subjects: DarwinSubject[] = [];
        processBackend().scan({ pids: [process.pid, pid], fields: ["exe"] }, (subject) => {
          subjects.push(subject as DarwinSubject);
        }, () => {});
        await kit.withFaults({ ...startedLater(pid), deniedPid }, () => {
          const outcomes = subjects.map((subject) => {
            try {
              return rowReader(["exe"])(subject).pid;
            } catch (error) {
              return (error as Error).name;
            }
          });
          assertEquals(new Set(outcomes), new Set([process.pid, "NoSuchProcess"]));
        });
      }
    }),
);

macTest(
  "an orphan keeps its first parent's unique ID, which anyone may read",
  ({ kit }) =>
    withPuppet(async ({ pid, tell, send }) => {
      const lineage = (pid: number) => (processBackend().open(pid) as DarwinSubject).lineage();
      const orphan = await tell("child");
      const { uniqueId } = lineage(pid)!;
      assertEquals(lineage(orphan)?.parentUniqueId, uniqueId);
      assert(lineage(orphan)!.uniqueId > uniqueId);
      assertEquals(lineage(await tell("zombie 0"))?.parentUniqueId, uniqueId);
      const denied = await kit.withFaults({ deniedPid: orphan }, () => lineage(orphan));
      assertEquals(denied?.parentUniqueId, uniqueId);
      await tell("stay");
      const stayer = new Process(await tell("child"));
      try {
        send("exit 0");
        await until("the parent is gone", () => stateOf(pid) === "");
        assertEquals(lineage(stayer.pid)?.parentUniqueId, uniqueId);
      } finally {
        stayer.kill();
      }
    }),
);

macTest("a title that fills the space of Node's arguments shows no variable", () => {
  const script = "console.log(); process.stdin.on('data', () => " +
    "console.log((process.title = 't'.repeat(999), process.title)))";
  return withChild(["node", "-e", script], async ({ pid, send, line }) => {
    const node = new Process(pid);
    const environ = node.environ();
    assertEquals(node.cmdline().slice(1), ["-e", script]);
    send("");
    const title = await line();
    assertEquals([node.cmdline(), node.environ()], [[title], environ]);
  }, { env: { SECRET: "swordfish", PATH: process.env.PATH } });
});
