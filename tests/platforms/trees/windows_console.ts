// Run under Wine with a console of its own: ends its own tree, and writes down what happened.

import { spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import process from "node:process";
import { Process } from "../../../mod.ts";

const [report, ...childCommand] = process.argv.slice(2);
const self = new Process();
const child = spawn(childCommand[0], childCommand.slice(1), { stdio: "ignore" });
const hosts = self.children().filter((each) => each.name() === "conhost.exe");
const { gone } = await self.killTree();
writeFileSync(
  report,
  JSON.stringify({
    hostsRun: hosts.map((host) => host.isRunning()),
    childEnded: gone.some(({ pid }) => pid === child.pid),
  }),
);
