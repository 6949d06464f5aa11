// Each of these runs as the first process of a private PID namespace, where `top` can reach only
// what the test has started.

import { assertEquals, assertMatch } from "@std/assert";
import { writeFileSync } from "node:fs";
import process from "node:process";
import { Controller } from "../../../../src/cli/commands/top/controller.ts";
import { TopSampler } from "../../../../src/cli/commands/top/sampler.ts";
import { paint } from "../../../../src/cli/text/line.ts";
import { type Puppet, stateOf, untilState, withPuppet } from "../../../support/puppet.ts";
import { cliCommand } from "../../support.ts";
import { inTerminal } from "../../tmux.ts";

export function session() {
  return withPuppet(async ({ tell, pid: parent }) => {
    const child = await tell("child");
    await inTerminal(cliCommand(["top", "--interval", "0.2"]), async ({ press, shows }) => {
      await shows(/load \d+\.\d\d [^]*^Past +CPU [▁-█]{2,} +memory [▁-█]{2,}[^]*q quit/m);
      await press("x");
      await shows(/^Select a process first/m);

      await press("/", "PUPPET", "Enter", "T");
      await shows(new RegExp(`COMMAND\n +${parent} .*puppet\n +${child} .* └─ /.*puppet\n\n`));
      await press("Enter", "Down", "x");
      await shows(new RegExp(`^ +${child}▸[^]*^Send SIGTERM to ${child} \\(puppet\\)\\?`, "m"));
      await press("n");
      await shows(/^q quit .* x signal/m);
      assertEquals(stateOf(child), "S");

      await press("x", "Right");
      await shows(/^Send SIGKILL to /m);
      await press("Left", "y");
      await shows(new RegExp(`^Sent SIGTERM to ${child} `, "m"));
      await untilState(child, "Z");
      assertEquals(stateOf(parent), "S");
    }, { columns: 160 });
  });
}

async function childWithPid({ tell }: Puppet, pid: number) {
  for (let child = 0; child !== pid; child = await tell("child")) {
    writeFileSync("/proc/sys/kernel/ns_last_pid", `${pid - 1}`);
  }
}

/** The PID changes hands once between the last frame and the question, and once before the answer. */
export function signalAcrossPidReuse() {
  const pid = 5000;
  return withPuppet(async (puppet) => {
    await childWithPid(puppet, pid);
    for (const [before, after] of [[[], ["x", "y"]], [["x"], ["y"]]]) {
      const sampler = new TopSampler();
      const controller = new Controller(sampler);
      const screen = () => paint(controller.frame({ columns: 100, rows: 30 }), false);
      controller.update();
      screen();
      await untilState(pid, "S");
      for (const key of ["p", ..."/puppet", "Enter", "Enter", "End"]) controller.press(key);
      assertMatch(screen(), / 5000▸/);
      before.forEach((key) => controller.press(key));

      // Start times are counted in ticks of 10 ms, and two owners are told apart by them.
      await puppet.tell("burn 20");
      process.kill(pid, "SIGKILL");
      await puppet.tell(`reap ${pid}`);
      await childWithPid(puppet, pid);
      controller.press(after[0]);
      assertMatch(screen(), /Process 5000 has exited/);
      after.slice(1).forEach((key) => controller.press(key));
      await untilState(pid, "S");
      sampler.close();
    }
  });
}
