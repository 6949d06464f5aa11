import { execFileSync } from "node:child_process";
import { realpathSync } from "node:fs";
import {
  reportFromWine,
  WINDOWS_RUNTIMES,
  windowsExecutable,
  windowsPath,
} from "../windows/wine.ts";

/** npm is plain JavaScript, so this machine's own runs on Node for Windows too. */
const npm = realpathSync(execFileSync("sh", ["-c", "command -v npm"], { encoding: "utf8" }).trim());
const env = { WINDOWS_NODE: windowsExecutable("node"), NPM_CLI: windowsPath(npm) };

for (const runtime of WINDOWS_RUNTIMES) {
  await reportFromWine(runtime, "tests/platforms/scopes/windows_inside.ts", { env });
}
