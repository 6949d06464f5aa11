// Running programs, scripts and test files for Windows under Wine. Each run has its own prefix and
// its own PID and network namespaces, so runs cannot meet and nothing outlives one.

import { assert, assertEquals } from "@std/assert";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { join, resolve } from "node:path";
import process from "node:process";
import { toolPath } from "../../../scripts/tools.mjs";
import { PID_NAMESPACE } from "../../support/isolated.ts";
import { projectPath, run } from "../../support/runtime.ts";
import { test } from "../../support/test.ts";
import {
  cachedFolder,
  linkDenoPackages,
  scratchFolder,
  windowsExecutable,
  windowsPath,
  type WindowsRuntime,
} from "./wine_setup.ts";

export { buildForWindows, WINDOWS_RUNTIMES, WINE_HEADERS } from "./wine_setup.ts";
export { windowsExecutable, windowsPath, type WindowsRuntime };

export interface WineOptions {
  /** Added to the environment. */
  env?: Record<string, string>;
  /** A path of this machine; by default the project's root. */
  cwd?: string;
  timeoutSeconds?: number;
}

const WINE_ENV = {
  WINEDEBUG: "-all",
  // Wine would offer to download these two, and would put menu entries in the user's home.
  WINEDLLOVERRIDES: "mscoree,mshtml,winemenubuilder.exe=",
  DISPLAY: "",
  LC_ALL: "C.UTF-8",
  NO_COLOR: "1",
  DENO_NO_UPDATE_CHECK: "1",
  NPM_CONFIG_REGISTRY: "https://registry.npmjs.org",
  DO_NOT_TRACK: "1",
};

/** Making a prefix takes ten seconds, so one is kept and each run gets a copy. */
function templatePrefix() {
  const version = execFileSync("wine", ["--version"], { encoding: "utf8", stdio: "pipe" });
  return cachedFolder("prefix", [version], (WINEPREFIX) => {
    const [unshare, ...flags] = PID_NAMESPACE;
    // The server writes the registry when it ends.
    const script = "wine winecfg -v win10 && wineserver -k && wineserver -w";
    const env = { ...process.env, ...WINE_ENV, WINEPREFIX };
    execFileSync(unshare, [...flags, "--net", "sh", "-c", script], { env, stdio: "pipe" });
  });
}

/** Drive C: is 700 MB that Wine only reads, so it is linked. The registry is written in place. */
function copyPrefix(prefix: string) {
  const template = templatePrefix();
  fs.mkdirSync(prefix);
  execFileSync("cp", ["-al", "drive_c", "dosdevices", prefix], { cwd: template });
  for (const name of ["system.reg", "user.reg", "userdef.reg", ".update-timestamp"]) {
    fs.copyFileSync(join(template, name), join(prefix, name));
  }
}

/** Within the namespaces, the project gets koffi's binary for Windows, as an install there would. */
const PREPARATION = 'ip link set lo up && mount --bind "$KOFFI_FOR_WINDOWS" "$KOFFI_BINARIES"';

/** Runs a shell script that calls `wine`. Its output is what it has written to the file $LOG. */
export async function shellWithWine(script: string, args: string[], options: WineOptions = {}) {
  const { env, cwd = projectPath(), timeoutSeconds = Number(process.env.WINE_TIMEOUT ?? 1200) } =
    options;
  const folder = scratchFolder();
  try {
    const [WINEPREFIX, LOG, denoDir] = ["prefix", "log", "deno"].map((name) => join(folder, name));
    copyPrefix(WINEPREFIX);
    linkDenoPackages(denoDir);
    fs.writeFileSync(LOG, "");
    const limit = ["timeout", "--signal=KILL", String(timeoutSeconds)];
    const shell = ["sh", "-c", `${PREPARATION} || exit; ${script}`, "sh", ...args];
    const KOFFI_FOR_WINDOWS = join(toolPath("koffi-windows"), "..");
    const { code, stderr } = await run([...limit, ...PID_NAMESPACE, "--net", ...shell], {
      cwd,
      env: {
        ...WINE_ENV,
        WINEPREFIX,
        LOG,
        // The server's socket goes there.
        TMPDIR: folder,
        DENO_DIR: windowsPath(denoDir),
        KOFFI_FOR_WINDOWS,
        KOFFI_BINARIES: projectPath("node_modules/@koromix"),
        NODE_PATH: windowsPath(join(KOFFI_FOR_WINDOWS, "..")),
        ...env,
      },
    });
    return { code, output: fs.readFileSync(LOG, "utf8") + stderr };
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

/** Runs a Windows command to its end. `output` holds both of its streams. */
export function commandUnderWine(command: string[], options?: WineOptions) {
  // Node for Windows cannot use a Unix pipe as a standard stream.
  return shellWithWine('wine "$@" </dev/null >>"$LOG" 2>&1', command, options);
}

function inProject(file: string) {
  return windowsPath(resolve(projectPath(), file));
}

function loaderFlags(runtime: WindowsRuntime) {
  return {
    node: [`--import=file:///Z:${encodeURI(projectPath("scripts/hooks/node_hooks.mjs"))}`],
    deno: ["-A", "--no-check", "--cached-only", `--config=${inProject("deno.json")}`],
    bun: ["tests/platforms/windows/bun_under_wine.cjs", "scripts/hooks/bun_hooks.mjs"]
      .map((file) => `--preload=${inProject(file)}`),
  }[runtime];
}

/** The Windows command that runs a TypeScript file, given absolutely or from the project's root. */
export function windowsScriptCommand(runtime: WindowsRuntime, file: string, args: string[] = []) {
  const verb = runtime === "deno" ? ["run", "--quiet"] : [];
  return [windowsExecutable(runtime), ...verb, ...loaderFlags(runtime), inProject(file), ...args];
}

export interface Outcome {
  name: string;
  /** Absent if the test passed. */
  failure?: string;
}

const XML_ENTITIES: Record<string, string> = { lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" };

function unescapeXml(text: string) {
  return text.replace(
    /&(?:#(\d+)|(\w+));/g,
    (whole, code, name) => code ? String.fromCodePoint(code) : XML_ENTITIES[name] ?? whole,
  );
}

/** JUnit's XML is the one kind of report that all three test runners write. */
export function parseJunit(xml: string): Outcome[] {
  const testCase = /<testcase name="([^"]*)"(?:[^">]|"[^"]*")*?(?:\/>|>(.*?)<\/testcase>)/gs;
  return [...xml.matchAll(testCase)].map(([, name, body = ""]) => ({
    name: unescapeXml(name),
    failure: /<(failure|error|skipped)/.test(body) ? unescapeXml(body) : undefined,
  }));
}

/** Runs a file of tests on a runtime for Windows. `only` picks tests by a part of their name. */
export async function testsUnderWine(
  runtime: WindowsRuntime,
  file: string,
  options: WineOptions & { only?: string } = {},
) {
  const folder = scratchFolder();
  try {
    const report = join(folder, "report.xml");
    const destination = windowsPath(report);
    fs.writeFileSync(report, "");
    const [verb, filter, ...flags] = {
      node: ["--no-warnings", "--test-name-pattern", "--test-reporter=junit"]
        .concat(`--test-reporter-destination=${destination}`)
        // The report is written at the end, so only this shows how far a run that hangs has come.
        .concat("--test-reporter=spec", "--test-reporter-destination=stdout"),
      deno: ["test", "--filter", `--junit-path=${destination}`],
      bun: ["test", "--test-name-pattern", "--reporter=junit", `--reporter-outfile=${destination}`],
    }[runtime];
    if (options.only) flags.push(`${filter}=${options.only}`);
    const command = [windowsExecutable(runtime), verb, ...loaderFlags(runtime), ...flags];
    const ending = await commandUnderWine([...command, inProject(file)], options);
    const outcomes = parseJunit(fs.readFileSync(report, "utf8"))
      .filter(({ name }) => name.includes(options.only ?? ""));
    return { ...ending, outcomes };
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

/**
 * Runs a file of tests under Wine, and reports each of them as a test here. To try a part, set
 * WINE_RUNTIME to one runtime, WINE_ONLY to a part of some tests' names, or WINE_TIMEOUT in seconds.
 */
export async function reportFromWine(runtime: WindowsRuntime, file: string, options?: WineOptions) {
  const { WINE_RUNTIME = runtime, WINE_ONLY: only } = process.env;
  if (WINE_RUNTIME !== runtime) return;
  const { code, output, outcomes } = await testsUnderWine(runtime, file, { ...options, only });
  const label = `${runtime} under Wine`;
  for (const { name, failure } of outcomes) {
    test(`${label}: ${name}`, () => assert(!failure, failure));
  }
  // A filter may match nothing in this file. A run that was killed has no code, and is reported.
  if (only && outcomes.length === 0 && code !== null && code < 2) return;
  test(`${label}: ${file} ran to the end`, () => {
    assert(outcomes.length > 0, output);
    assertEquals(code, outcomes.some(({ failure }) => failure) ? 1 : 0, output);
  });
}
