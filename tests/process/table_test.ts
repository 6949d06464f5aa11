import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { copyFileSync } from "node:fs";
import { cpus } from "node:os";
import { getpagesize, Process, processTable } from "../../mod.ts";
import { PROCESS_FIELDS } from "../../src/process/rows.ts";
import { withFolder } from "../support/children.ts";
import { pidsOf, ps, puppetPath, untilState, withPuppet } from "../support/puppet.ts";
import { output } from "../support/runtime.ts";
import { test } from "../support/test.ts";
import { KERNELS, openedDuring } from "./altered_kernel.ts";

const LETTERS = { sleeping: "S", zombie: "Z", stopped: "T" } as Record<string, string>;
/** Three counters, each of which may lag by a batch on every CPU. */
const RSS_LAG = () => 3 * cpus().length * Math.max(32, 2 * cpus().length) * getpagesize();

/** Shares of memory move whenever another process maps the same library. */
const STEADY_FIELDS = PROCESS_FIELDS.filter((field) => field !== "memoryDetails");

for (const name of ["plain", "a b", "a) Z 1 (b", "a\nb"]) {
  test(
    `rows agree with ps for a tree named ${JSON.stringify(name)}`,
    ["linux", "ps"],
    () =>
      withFolder((folder) => {
        copyFileSync(puppetPath(), `${folder}/${name}`);
        return withPuppet(async ({ tell, stoppedChild, process, pid }) => {
          for (const command of ["pty", "chain 2", "nice 19", "touch 30", "thread"]) {
            await tell(command);
          }
          const [zombie, stopped] = [await tell("zombie 0"), await stoppedChild()];
          const tree = pidsOf([process, ...process.children({ recursive: true })]);
          for (const id of tree) await untilState(id, { [zombie]: "Z", [stopped]: "T" }[id] ?? "S");

          const rows = processTable(STEADY_FIELDS).filter((row) => tree.includes(row.pid));
          const chosen = processTable(STEADY_FIELDS, { pids: new Set(tree.toReversed()) });
          assertEquals([rows.length, chosen.map((row) => row.pid)], [5, tree]);
          for (const [index, row] of rows.entries()) {
            const exact = chosen[index].memoryInfo!;
            assertEquals({ ...row, memoryInfo: exact }, chosen[index]);
            assertEquals(chosen[index], new Process(row.pid).info(STEADY_FIELDS));
            assertAlmostEquals(row.memoryInfo!.rss, exact.rss, RSS_LAG());
            assertEquals(
              [
                ...[
                  row.ppid,
                  row.pgid,
                  row.sid,
                  LETTERS[row.status!],
                  row.priority,
                  row.numThreads,
                ],
                ...[row.uids!.real, row.gids!.real, row.username, row.terminal!.slice(5)],
                ...[exact.rss / 1024, exact.vms / 1024],
              ].map(String),
              await ps(
                row.pid,
                ..."ppid pgid sid s ni nlwp ruid rgid ruser:32 tty rss vsz".split(" "),
              ),
            );
            // ps shows a newline as "?" only in a UTF-8 locale.
            const env = { LC_ALL: "C.UTF-8" };
            const text = async (column: string) =>
              (await output(["ps", "-ww", "-o", `${column}=`, "-p", `${row.pid}`], { env }))
                .trimEnd();
            const comm = (await text("comm")).replace(" <defunct>", "");
            assertEquals([row.name, row.name!.replace("\n", "?")], [name, comm]);
            assertEquals(row.cmdline, row.pid === zombie ? null : [`${folder}/${name}`]);
            assertAlmostEquals(row.createTime!.getTime(), Date.parse(await text("lstart")), 2100);
          }
          assert(rows.find((row) => row.pid === pid)!.memoryInfo!.rss > 25 << 20);
        }, [`${folder}/${name}`]);
      }),
  );
}

test("rows ascend by PID and hold just the fields asked for", ["linux"], () => {
  const rows = processTable(["status", "name", "name"]);
  assertEquals(rows.map(({ pid }) => pid), rows.map(({ pid }) => pid).sort((a, b) => a - b));
  for (const row of rows) assertEquals(Object.keys(row), ["pid", "status", "name"]);
});

/** `stat` is read again to show that the process had not exited, and so closed its descriptors. */
const LATER_FILES = ["fd", "stat", "io", "smaps_rollup"];

test(
  "each file is read once, only if needed, and each user looked up once",
  ["linux"],
  () =>
    withPuppet(async ({ tell, pid }) => {
      await tell("child");
      const filesOf = (opened: string[]) =>
        opened.filter((path) => path.startsWith(`/proc/${pid}/`)).map((path) => path.split("/")[3]);
      assertEquals(filesOf(openedDuring(() => processTable(["ppid", "name", "memoryInfo"]))), [
        "stat",
      ]);
      const everything = openedDuring(() => processTable(PROCESS_FIELDS));
      assertEquals(filesOf(everything), ["stat", "status", "cmdline", ...LATER_FILES]);
      const users = everything.filter((entry) => entry.startsWith("user "));
      assertEquals([users.length > 0, users], [true, [...new Set(users)]]);
    }),
);

for (const [kernel, alter] of Object.entries(KERNELS)) {
  test(
    `a row names the real user, with ${kernel}`,
    ["linux", "root", "ps"],
    () =>
      withPuppet(async ({ tell, pid }) => {
        await tell("uids 1 2 3");
        const restore = alter();
        try {
          const rows = processTable(["username"]).filter((row) => row.pid === pid);
          assertEquals(rows.map(({ username }) => username), await ps(pid, "ruser"));
        } finally {
          restore();
        }
      }),
  );
}

test(
  "oneshot reads each record once, nests, and then lets go",
  ["linux"],
  () =>
    withPuppet(({ pid }) => {
      const opened = openedDuring(() => {
        const process = new Process(pid);
        const readAll = () => process.info(PROCESS_FIELDS) && process.umask() && process.sigmasks();
        process.oneshot(() => [readAll(), process.oneshot(readAll), readAll()]);
      }).filter((path) => path.startsWith(`/proc/${pid}/`));
      // The first is the constructor's.
      assertEquals(opened.map((path) => path.split("/")[3]), [
        "stat",
        "stat",
        "statm",
        "status",
        "cmdline",
        ...LATER_FILES,
      ]);

      const process = new Process(pid);
      const before = process.getpriority();
      const inside = process.oneshot((same) => {
        same.setpriority(19);
        same.cmdline().push("changed by the caller");
        return [same.getpriority(), same.cmdline()];
      });
      assertEquals([inside, process.getpriority()], [[before, [puppetPath()]], 19]);
    }),
);

test("an unknown field is a RangeError that lists the known ones", () => {
  const { message } = assertThrows(() => processTable(["nmae" as never]), RangeError, '"nmae"');
  for (const field of PROCESS_FIELDS) assert(message.includes(field));
  assertThrows(() => processTable(["toString" as never]), RangeError);
  assertThrows(() => processTable("name" as never), TypeError);
});
