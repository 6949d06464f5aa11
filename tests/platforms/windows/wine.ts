// Running Node for Windows under Wine, in a prefix of its own.

import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { withFolder } from "../../support/children.ts";
import { PID_NAMESPACE } from "../../support/isolated.ts";
import { projectPath, run } from "../../support/runtime.ts";
import { toolPath } from "../../../scripts/tools.mjs";

const MINGW = "x86_64-w64-mingw32-gcc";
/** From Debian's libwine-dev. They declare much of ntdll that Microsoft's and mingw's do not. */
export const WINE_HEADERS = "/usr/include/wine/wine/windows";

const HOME = projectPath(".cache/tools/wine");
const TIMEOUT_SECONDS = 1200;

function windowsPath(path: string) {
  return `Z:${path.replaceAll("/", "\\")}`;
}

function windowsUrl(path: string) {
  return `file:///Z:${encodeURI(projectPath(path))}`;
}

/** Builds the C that the tests use, and gives the folder that holds it. */
export function buildPrograms() {
  const folder = join(HOME, "programs");
  fs.mkdirSync(folder, { recursive: true });
  const build = (source: string, output: string, ...flags: string[]) => {
    const path = fileURLToPath(new URL(`c/${source}`, import.meta.url));
    const common = ["-O1", "-Wall", "-Werror", "-D_WIN32_WINNT=0x0A00"];
    execFileSync(MINGW, [...common, "-o", join(folder, output), path, ...flags]);
  };
  build("subject.c", "subject.exe", "-municode");
  build("witness.c", "witness.dll", "-shared", "-lntdll");
  build("big_machine.c", "big_machine.dll", "-shared");
  build("peb32.c", "peb32.dll", "-shared", "-isystem", WINE_HEADERS);
  return windowsPath(folder);
}

/**
 * Runs a shell script that uses Wine, and then stops the prefix's server. Windows PIDs are the
 * prefix's own; a PID namespace, where one can be had, keeps the Linux processes apart as well.
 */
async function withWine(script: string, args: string[], env: Record<string, string> = {}) {
  const [unshare, ...flags] = PID_NAMESPACE;
  const wrap = spawnSync(unshare, [...flags, "true"]).status === 0 ? PID_NAMESPACE : [];
  const tidy = `${script}; code=$?; wineserver -k; wineserver -w; exit $code`;
  return await withFolder(async (folder) => {
    const LOG = join(folder, "log");
    const { code } = await run([...wrap, "sh", "-c", tidy, "sh", ...args], {
      cwd: projectPath(),
      env: {
        LOG,
        WINEPREFIX: join(HOME, "prefix"),
        WINEDEBUG: "-all",
        // Wine would offer to download these two, and would put menu entries in the user's home.
        WINEDLLOVERRIDES: "mscoree,mshtml,winemenubuilder.exe=",
        DISPLAY: "",
        LC_ALL: "C.UTF-8",
        NODE_PATH: windowsPath(join(toolPath("koffi-windows"), "../..")),
        ...env,
      },
    });
    return { code, output: fs.readFileSync(LOG, "utf8") };
  });
}

/** Node for Windows cannot use a Unix pipe as a standard stream. */
const ON_FILES = `timeout ${TIMEOUT_SECONDS} wine "$@" </dev/null >"$LOG" 2>&1`;

/** Makes the prefix on first use, and gives the command that runs TypeScript there. */
async function nodeCommand() {
  const ready = join(HOME, "prefix", "is-windows-10");
  if (!fs.existsSync(ready)) {
    fs.mkdirSync(HOME, { recursive: true });
    const { code, output } = await withWine(ON_FILES, ["winecfg", "-v", "win10"]);
    if (code !== 0) throw new Error(`Wine could not make its prefix:\n${output}`);
    fs.writeFileSync(ready, "");
  }
  const hooks = windowsUrl("scripts/hooks/node_hooks.mjs");
  return [toolPath("node-windows", "bin/node.exe"), `--import=${hooks}`];
}

/** Runs `hostpulse top` on a terminal, and presses q once the screen has shown `awaited`. */
export async function topUnderWine(awaited: string) {
  const [NODE, HOOKS] = await nodeCommand();
  const script = `: >"$LOG"
    { timeout 300 sh -c 'until grep -qF "$0" "$LOG"; do sleep 0.2; done' "$1"; printf q; } |
    timeout 360 script -qec 'stty cols 100 rows 24; wine "$NODE" "$HOOKS" cli.ts top' /dev/null >"$LOG"`;
  return await withWine(script, [awaited], { NODE, HOOKS });
}

export interface Outcome {
  name: string;
  /** Absent if the test passed. */
  failure?: string;
}

/** Runs a file of tests on Node for Windows. */
export function runUnderWine(file: string, env: Record<string, string>) {
  return withFolder(async (folder) => {
    const report = join(folder, "report");
    fs.writeFileSync(report, "");
    const command = [
      ...await nodeCommand(),
      `--test-reporter=${windowsUrl("tests/platforms/windows/reporter.mjs")}`,
      `--test-reporter-destination=${windowsPath(report)}`,
      windowsPath(projectPath(file)),
    ];
    const ending = await withWine(ON_FILES, command, env);
    const lines = fs.readFileSync(report, "utf8").split("\n").filter(Boolean);
    return { ...ending, outcomes: lines.map((line): Outcome => JSON.parse(line)) };
  });
}
