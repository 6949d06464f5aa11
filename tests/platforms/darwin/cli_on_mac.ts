// Runs commands of the command line on the stand-in, each given as one argument.

import process from "node:process";
import { useBackend } from "../../../src/platform/select.ts";
import { MACS, quirk } from "./stand_in.ts";

const { kit, backend } = MACS.arm64;
const COMMANDS = {
  system: () => import("../../../src/cli/commands/system/system.ts"),
  ps: () => import("../../../src/cli/commands/ps/ps.ts"),
};

useBackend(backend());
await kit.withFaults(
  { ...quirk("apfsVolumes"), deniedPid: Number(process.env.DAEMON) },
  async () => {
    for (const [name, ...args] of process.argv.slice(2).map((command) => command.split(" "))) {
      await (await COMMANDS[name as keyof typeof COMMANDS]()).run(args);
    }
  },
);
