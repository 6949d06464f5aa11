// What the command line makes of a Mac.

import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import process from "node:process";
import { diskUsage, getrlimit, Process, Unsupported } from "../../../mod.ts";
import { HELP, readLimits } from "../../../src/cli/commands/limits.ts";
import { disksToShow, readDisks } from "../../../src/cli/commands/system/disks.ts";
import { withPuppet } from "../../support/puppet.ts";
import { output, projectPath, scriptCommand } from "../../support/runtime.ts";
import { macTest, quirk } from "./stand_in.ts";

macTest(
  "system shows each APFS container's use once, and no helper volume",
  ({ kit }) =>
    kit.withFaults(quirk("apfsVolumes"), () => {
      assertEquals(Math.round(diskUsage("/").percent), 10);
      const shown = disksToShow(readDisks())
        .map(({ mountpoint, device, usage }) => [mountpoint, device, Math.round(usage!.percent)]);
      assertEquals(shown, [["/", "/dev/disk3", 80], ["/Volumes/Photos", "/dev/disk31", 50]]);
    }),
);

macTest(
  "limits advises a command that works, since a shell's PID does not",
  () =>
    withPuppet(async ({ process: shell }) => {
      assertThrows(() => readLimits(shell), Unsupported, "another process's resource limits");
      const [, advice] = HELP.match(/of your shell, run: (.*)/)!;
      assert(!advice.includes("hostpulse"));
      assert(/open files|nofiles/.test(await output(["sh", "-c", advice])));
    }),
);

macTest("limits gives no more open files than kern.maxfilesperproc allows", () => {
  assert(getrlimit("nofile").soft > 256);
  assertEquals(readLimits().nofile, { soft: 256, hard: 256 });
  assertEquals(readLimits(new Process()).nofile, { soft: 256, hard: 256 });
  assertEquals(readLimits().stack, getrlimit("stack"));
});

macTest(
  "system prints the container's line, and ps no status for a daemon",
  () =>
    withPuppet(async ({ pid }) => {
      const script = projectPath("tests/platforms/darwin/cli_on_mac.ts");
      const command = scriptCommand(script, ["system", "ps --fields status"], ["-A"]);
      const text = await output(command, { env: { ...process.env, DAEMON: `${pid}` } });
      assertMatch(text, /^ +\/ .* 79\.8% +367 GiB of 460 GiB +apfs \/dev\/disk3$/m);
      assert(!text.includes("/System/Volumes"), text);
      assertMatch(text, new RegExp(`^ *${pid} +-$`, "m"));
    }),
  ["arm64"],
);
