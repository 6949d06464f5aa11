// Whatever the bare command does not need is imported on demand: loading is most of its run time.

import { commandLineArguments, OutputClosed, setExitCode, writeError } from "../runtime/console.ts";
import { escapeText } from "./text/escape.ts";
import { printUptime } from "./commands/uptime/uptime.ts";
import { UsageError } from "./usage.ts";

async function dispatch(args: string[]): Promise<number> {
  if (args.length === 0) return printUptime();
  if (args[0].startsWith("-")) return (await import("./options.ts")).runOptions(args);
  return (await import("./subcommands.ts")).runCommand(args[0], args.slice(1));
}

/** Says in a line what went wrong, and gives the exit code. */
function report(error: unknown): number {
  if (error instanceof OutputClosed) return 0;
  // A message may quote an argument, or a name that another process chose.
  writeError(`hostpulse: ${escapeText(error instanceof Error ? error.message : String(error))}\n`);
  if (!(error instanceof UsageError)) return 1;
  writeError('Try "hostpulse --help".\n');
  return 2;
}

/** Runs the command line and sets the exit code. Never rejects. */
export async function main(): Promise<void> {
  setExitCode(await dispatch(commandLineArguments()).catch(report));
}
