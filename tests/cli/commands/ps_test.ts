import { assert, assertEquals, assertMatch } from "@std/assert";
import { basename } from "node:path";
import process from "node:process";
import { PS_FIELDS } from "../../../src/cli/commands/ps/fields.ts";
import { inTreeOrder } from "../../../src/cli/commands/ps/tree.ts";
import { withChild } from "../../support/children.ts";
import { output } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import {
  cellsOf,
  cliCommand,
  HOSTILE,
  HOSTILE_ESCAPED,
  hostpulse,
  json,
  printed,
  withHolder,
} from "../support.ts";
import { inTerminal } from "../tmux.ts";

type Row = { pid: number; depth: number; rss: number | null; name: string };

async function rowOf(pid: number, args: string[]) {
  return (await json(["ps", ...args])).find((row: Row) => row.pid === pid);
}

test("ps shows a name with an escape sequence as text", ["linux"], async () => {
  await withHolder(HOSTILE, [], async ({ pid, path, folder }) => {
    const text = await printed(["ps"]);
    assertEquals(cellsOf(text, "PID"), ["USER", "STATUS", "TIME", "RSS", "STARTED", "COMMAND"]);
    assertEquals(cellsOf(text, pid).at(-1), `${folder}/${HOSTILE_ESCAPED}`);

    const row = await rowOf(pid, []);
    const keys = "pid ppid name username status cpuTimes memoryInfo createTime cmdline";
    assertEquals(Object.keys(row), keys.split(" "));
    assertEquals([row.ppid, row.name, row.cmdline], [process.pid, HOSTILE, [path]]);
  });
});

test("ps --fields agrees with ps(1), and takes every field", ["linux", "ps"], async () => {
  await withHolder("plain", ["thread", "second"], async ({ pid }) => {
    const reference = await output(["ps", "-o", "ppid=,pgid=,sid=,nlwp=,ni=,vsz=", `${pid}`]);
    const [ppid, pgid, sid, numThreads, priority, kib] = reference.trim().split(/ +/).map(Number);
    const expected = { pid, ppid, pgid, sid, numThreads, priority, vms: kib * 1024 };
    assertEquals(await rowOf(pid, ["--fields", Object.keys(expected).slice(1).join()]), expected);

    const all = Object.keys(PS_FIELDS);
    assertEquals(
      cellsOf(await printed(["ps", "--fields", all.join()]), pid).length,
      all.length - 1,
    );
  });
});

test("ps --sort orders either way, also by a field that is not shown", ["linux"], async () => {
  const sizes = (await json(["ps", "--sort", "-rss", "--fields", "rss"])).map((row: Row) =>
    row.rss
  );
  assert(sizes[0] > 0);
  assertEquals(sizes, sizes.toSorted((a: number, b: number) => b - a));

  const byName = await json(["ps", "--sort=name", "--fields=pid"], { as: "tangled" });
  assertEquals(byName.slice(0, 4), [{ pid: 1 }, { pid: 10 }, { pid: 100 }, { pid: 1000 }]);
});

test("ps --tree puts a child under its parent", ["linux"], async () => {
  await withHolder("elder", ["fork", "stay"], async ({ pid, results: [child] }) => {
    const rows: Row[] = await json(["ps", "--tree", "--fields", "name"]);
    const at = rows.findIndex((row) => row.pid === pid);
    assertEquals(rows[at + 1], { pid: child.pid, name: "elder", depth: rows[at].depth + 1 });
  });
});

test("ps --tree survives a loop and a chain 2,000 deep", async () => {
  const text = await printed(["ps", "--tree", "--fields", "name"], { as: "tangled" });
  const lines = text.trimEnd().split("\n");
  assertEquals(lines.slice(1, 4), ["   1  p1", "   2  └─ p2", "   3     └─ p3"]);
  assertMatch(lines[2000], /^2000 {50}\(1999\) p2000$/);
  assertEquals(lines.slice(2001), ["3001  p3001", "3002  └─ p3002", "3003     └─ p3003"]);
});

test("a tree has its branches, and no child older than its parent", () => {
  const family = [[1, 0, 0], [2, 1, 1], [3, 2, 2], [4, 1, 9], [5, 4, 3], [6, 6, 0], [7, 99, 0]];
  const rows = family.map(([pid, ppid, at]) => ({ pid, ppid, createTime: new Date(at * 1000) }));
  const drawn = inTreeOrder(rows).map(({ branch, row }) => branch + row.pid);
  assertEquals(drawn, ["1", "├─ 2", "│  └─ 3", "└─ 4", "5", "6", "7"]);
});

test(
  "on a terminal ps fits, and has colour unless NO_COLOR is set",
  ["linux", "tmux"],
  async () => {
    for (const noColor of ["", "1"]) {
      await inTerminal(["env", "DISGUISE=quiet", ...cliCommand(["ps"], true)], async (terminal) => {
        const { code, text } = await terminal.ending();
        assertEquals(code, 0);
        // Its own command line is too long, and would otherwise have wrapped.
        assertMatch(text, /^ *\d+ .*running.*…$/m);
        assertEquals((await terminal.withStyles()).includes("\x1b["), noColor === "");
      }, { columns: 80, noColor });
    }
  },
);

test("ps WORD lists the matches, but not itself or its wrapper", ["cc"], async () => {
  await withHolder("Sought", [], async ({ pid, folder }) => {
    const word = basename(folder).toUpperCase();
    const wrapper = ["sh", "-c", '"$@"; exit $?', "sh"];
    const rows = await output([...wrapper, ...cliCommand(["ps", word, "--json", "--fields=name"])]);
    assertEquals(JSON.parse(rows), [{ pid, name: "Sought" }]);
    assertEquals(await hostpulse(["ps", `${word}!`]), {
      code: 1,
      signal: null,
      stdout: "",
      stderr: `hostpulse: no process matches "${word}!"\n`,
    });
  });
});

test("ps measures cpuPercent", ["cc"], async () => {
  await withChild(["sh", "-c", "echo; while :; do :; done"], async (busy) => {
    await withHolder("idle", [], async (idle) => {
      const rows = await json(["ps", "--fields", "cpuPercent", "--sort", "-cpuPercent"]);
      const [high, low] = [busy, idle].map(({ pid }) => rows.find((row: Row) => row.pid === pid));
      assert(high.cpuPercent > 0 && high.cpuPercent <= 100, `${high.cpuPercent}`);
      assertEquals(low, { pid: idle.pid, cpuPercent: 0 });
      assert(rows.indexOf(high) < rows.indexOf(low));
    });
  });
});
