// `owner.ts FOLDER COMMAND DETACHED`: holds a command in a scope, and waits to be killed.

import { spawn } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { ProcessScope } from "../../../mod.ts";

const [folder, command, detached] = process.argv.slice(2);
const [file, ...args] = JSON.parse(command);
const scope = new ProcessScope();
const env = { ...process.env, ...scope.env };
const { pid } = scope.add(
  spawn(file, args, { detached: detached === "true", stdio: "ignore", env }),
);
fs.writeFileSync(join(folder, "owner.part"), JSON.stringify({ pid }));
fs.renameSync(join(folder, "owner.part"), join(folder, "owner"));
setInterval(() => fs.existsSync(folder) || process.exit(), 100);
