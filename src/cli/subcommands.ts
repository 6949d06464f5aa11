import { describe } from "../arguments.ts";
import { writeOut } from "../runtime/console.ts";
import { UsageError } from "./usage.ts";

/** What each subcommand's file exports. */
interface Command {
  HELP: string;
  /** Gives the exit code. */
  run(args: string[]): number | Promise<number>;
}

export const COMMANDS: Record<string, () => Promise<Command>> = {
  system: () => import("./commands/system/system.ts"),
  top: () => import("./commands/top/top.ts"),
  ps: () => import("./commands/ps/ps.ts"),
  show: () => import("./commands/show/show.ts"),
  limits: () => import("./commands/limits.ts"),
  port: () => import("./commands/port.ts"),
  kill: () => import("./commands/kill/kill.ts"),
};

/** The lines under "Commands:" in the help. */
export const COMMANDS_HELP = `\
  system         CPUs, memory, disks, network and users
  top            a live view of the busiest processes
  ps [WORD]      list the processes, or their tree
  show PID       all that can be known of a process
  limits [PID]   the resource limits of a process
  port N         who has a TCP or UDP port
  kill TARGET    end a process and its tree, by PID, :PORT or name
`;

/** Runs a subcommand and gives its exit code. */
export async function runCommand(name: string, args: string[]): Promise<number> {
  if (!Object.hasOwn(COMMANDS, name)) throw new UsageError(`unknown command ${describe(name)}`);
  const { HELP, run } = await COMMANDS[name]();
  if (!args.includes("--help") && !args.includes("-h")) return await run(args);
  writeOut(HELP);
  return 0;
}
