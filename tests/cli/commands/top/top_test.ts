import { assert, assertEquals, assertMatch } from "@std/assert";
import { readFileSync } from "node:fs";
import process from "node:process";
import { TopSampler } from "../../../../src/cli/commands/top/sampler.ts";
import { backend, useBackend } from "../../../../src/platform/select.ts";
import { until } from "../../../support/children.ts";
import { isolated, PID_NAMESPACE } from "../../../support/isolated.ts";
import { puppetPath } from "../../../support/puppet.ts";
import { test } from "../../../support/test.ts";
import { cliCommand, HOSTILE, HOSTILE_ESCAPED, hostpulse, withHolder } from "../../support.ts";
import { inTerminal, type Terminal } from "../../tmux.ts";

const NEEDS = ["linux", "tmux"];
const DRAWN = /CPU%[^]*q quit/;

/** With an interval this long, only a key or a resize can bring a second frame. */
const TOP = cliCommand(["top", "--interval", "3600"]);

const WAYS_OUT: [string, number, (terminal: Terminal) => unknown][] = [
  ["q", 0, (terminal) => terminal.press("q")],
  ["Ctrl-C", 0, (terminal) => terminal.press("C-c")],
  ["SIGTERM", 143, (terminal) => process.kill(terminal.pid(), "SIGTERM")],
  ["SIGHUP", 129, (terminal) => process.kill(terminal.pid(), "SIGHUP")],
  ["SIGQUIT", 131, (terminal) => process.kill(terminal.pid(), "SIGQUIT")],
  ["SIGINT", 130, (terminal) => process.kill(terminal.pid(), "SIGINT")],
];

for (const [way, code, leave] of WAYS_OUT) {
  test(`top ends on ${way} and restores the terminal`, NEEDS, async () => {
    await inTerminal(TOP, async (terminal) => {
      await terminal.shows(DRAWN);
      await leave(terminal);
      const text = `shell text\nexit ${code}`;
      assertEquals(await terminal.ending(), { code, restored: true, text });
    });
  });
}

test("top restores the terminal before it reports an error", NEEDS, async () => {
  const command = ["env", "DISGUISE=failing", ...cliCommand(["top", "--interval", "0.1"], true)];
  await inTerminal(command, async (terminal) => {
    const text = "shell text\nhostpulse: the table \\x1b[7mbroke\nexit 1";
    assertEquals(await terminal.ending(), { code: 1, restored: true, text });
  });
});

test("top ends when its terminal goes away", NEEDS, async () => {
  await inTerminal(TOP, async (terminal) => {
    await terminal.shows(DRAWN);
    const stat = `/proc/${terminal.pid()}/stat`;
    await terminal.tmux("kill-pane");
    await until("top has exited", () => {
      try {
        return readFileSync(stat, "utf8").includes(") Z ");
      } catch {
        return true;
      }
    });
  });
});

test("top follows resizes and keys", NEEDS, async () => {
  await inTerminal(TOP, async (terminal) => {
    assertMatch(await terminal.shows(DRAWN), /^hostpulse .{81} \d\d:\d\d:\d\d\nMemory [■·]{64} /);
    await terminal.resize(130, 20);
    await terminal.shows(/^Memory [■·]{94} [^]*THREADS/m);
    await terminal.resize(40, 3);
    await terminal.shows(/^ +PID +CPU% +RSS +COMMAND\n.+\n.+\n$/);

    await terminal.press("p");
    const byPid = await terminal.shows(/COMMAND\n +1 /);
    const second = parseInt(byPid.split("\n")[2]);
    await terminal.press("Down");
    await terminal.shows(new RegExp(`COMMAND\n +${second} `));
    await terminal.press("End", "Home");
    await terminal.shows(/COMMAND\n +1 /);
  });
});

test("top lines up wide names, and shows hostile ones as text", NEEDS, async () => {
  await withHolder(`日本${HOSTILE}`, [], async ({ pid, folder }) => {
    const command = ["env", "DISGUISE=quiet", `SHOWN=${pid}`, ...cliCommand(["top"], true)];
    await inTerminal(command, async (terminal) => {
      const lines = (await terminal.shows(new RegExp(`^ *${pid} .*日本[^]*q quit`, "m"))).split(
        "\n",
      );
      const column = lines.find((line) => line.includes("CPU%"))!.indexOf("COMMAND");
      const own = lines.find((line) => parseInt(line) === pid)!;
      assertEquals(own.slice(column), `${folder}/日本${HOSTILE_ESCAPED}`);
      assert(!(await terminal.withStyles()).includes("\x1b"));
    }, { columns: 160, noColor: "1" });
  });
});

test("top says so when there is no terminal", async () => {
  const { code, stdout, stderr } = await hostpulse(["top"]);
  assertEquals([code, stdout], [1, ""]);
  assertMatch(stderr, /^hostpulse: top needs a terminal; [^\n]+\n$/);
});

test("top leaves out Windows' idle time, but not a kernel that is process 0", () => {
  for (const [name, listed] of [["System Idle Process", 0], ["kernel_task", 1]] as const) {
    const restore = useBackend({
      ...backend(),
      process: {
        ...backend().process!,
        monitor: undefined,
        calls: { name: () => name },
        scan: (_, visit) => visit({ pid: 0, stamp: 0, close() {} }),
      },
    });
    try {
      assertEquals(new TopSampler().sample().processes.length, listed);
    } finally {
      restore();
    }
  }
});

const SCENARIOS = new URL("scenarios.ts", import.meta.url);

for (
  const [name, scenario] of [
    ["top filters, shows the tree, and signals the selected process after a question", "session"],
    ["top never signals the next owner of a selected PID", "signalAcrossPidReuse"],
  ]
) {
  test(name, [...NEEDS, "namespaces"], () => {
    puppetPath();
    return isolated(SCENARIOS, scenario, { wrap: PID_NAMESPACE });
  });
}
