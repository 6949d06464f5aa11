// The command with flags but no subcommand.

import { writeOut } from "../runtime/console.ts";
import { bootTimeFrom } from "../platform/interface/uptime.ts";
import { activeBackend, uptime } from "../uptime/uptime.ts";
import { printBootTime } from "./commands/uptime/boot.ts";
import { parseFlags } from "./flags.ts";
import { known, printUptime } from "./commands/uptime/uptime.ts";
import { VERSION } from "./version.ts";

const HELP = `Usage: hostpulse [-b] [--json]
       hostpulse COMMAND [ARGUMENTS]

Prints how long this machine has been up.

Options:
  -b, --boot     print when it booted instead, in your locale and time zone
      --json     print the uptime, the boot time and their source as JSON
  -h, --help     print this help, or that of a command
      --version  print the version
`;

function printJson(): void {
  const seconds = known(uptime());
  const bootTime = bootTimeFrom(seconds, Date.now);
  writeOut(`${JSON.stringify({ uptime: seconds, bootTime, backend: activeBackend() })}\n`);
}

export async function runOptions(args: string[]): Promise<number> {
  const { flags } = parseFlags(args, {
    switches: ["boot", "json", "version"],
    short: { b: "boot" },
  });
  if (flags.help) {
    writeOut(`${HELP}\nCommands:\n${(await import("./subcommands.ts")).COMMANDS_HELP}`);
  } else if (flags.version) writeOut(`hostpulse ${VERSION}\n`);
  else if (flags.json) printJson();
  else if (flags.boot) printBootTime();
  else printUptime();
  return 0;
}
