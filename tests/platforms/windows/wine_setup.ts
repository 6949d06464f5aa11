// What a run under Wine needs: runtimes that start there, C programs, and a cache for both.

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { toolPath } from "../../../scripts/tools.mjs";
import { projectPath } from "../../support/runtime.ts";

export const WINDOWS_RUNTIMES = ["node", "deno", "bun"] as const;
export type WindowsRuntime = typeof WINDOWS_RUNTIMES[number];

/** From Debian's libwine-dev. They declare much of ntdll that Microsoft's and mingw's do not. */
export const WINE_HEADERS = "/usr/include/wine/wine/windows";

const MINGW = "x86_64-w64-mingw32-gcc";
const CACHE = projectPath(".cache/tools/wine");

/** A path of this machine as a program under Wine sees it. */
export function windowsPath(path: string) {
  return `Z:${path.replaceAll("/", "\\")}`;
}

/** A new folder on the cache's file system, so that it can hold hard links into the cache. */
export function scratchFolder() {
  fs.mkdirSync(CACHE, { recursive: true });
  return fs.mkdtempSync(join(CACHE, "scratch-"));
}

/** A folder that `fill` makes once for each list of inputs. Two runs may race to make it. */
export function cachedFolder(name: string, inputs: unknown[], fill: (folder: string) => void) {
  const hash = createHash("sha256").update(JSON.stringify(inputs)).digest("hex");
  const folder = join(CACHE, `${name}-${hash.slice(0, 12)}`);
  if (fs.existsSync(folder)) return folder;
  const partial = scratchFolder();
  try {
    fill(partial);
    fs.renameSync(partial, folder);
  } catch (error) {
    fs.rmSync(partial, { recursive: true, force: true });
    if (!fs.existsSync(folder)) throw error;
  }
  return folder;
}

function compile(source: URL, output: string, flags: string[]) {
  const common = ["-O1", "-Wall", "-Werror", "-D_WIN32_WINNT=0x0A00"];
  if (output.endsWith(".dll")) common.push("-shared");
  execFileSync(MINGW, [...common, "-o", output, fileURLToPath(source), ...flags]);
}

/** C files by the name of the .exe or .dll that each becomes, with any flags for the compiler. */
export type Programs = Record<string, [source: URL, ...flags: string[]]>;

/** Compiles the programs, once for each content, and gives the Windows path of their folder. */
export function buildForWindows(programs: Programs) {
  const entries = Object.entries(programs);
  const inputs = entries.map(([name, [source, ...flags]]) => [
    name,
    fs.readFileSync(source, "utf8"),
    flags,
  ]);
  return windowsPath(cachedFolder("programs", inputs, (folder) => {
    for (const [name, [source, ...flags]] of entries) compile(source, join(folder, name), flags);
  }));
}

/** A copy of a runtime that asks Windows for another function than one that Wine 8 cannot serve. */
function adaptedCopy(original: string, name: string, symbol: string, replacement: string) {
  const { size } = fs.statSync(original);
  const folder = cachedFolder(name, [size, symbol, replacement], (folder) => {
    const image = fs.readFileSync(original);
    const offset = image.indexOf(symbol);
    if (offset < 0) throw new Error(`${original} no longer names ${symbol}`);
    image.write(replacement.padEnd(symbol.length, "\0"), offset, "latin1");
    fs.writeFileSync(join(folder, `${name}.exe`), image, { mode: 0o755 });
    const source = new URL("c/bcryptprimitives.c", import.meta.url);
    compile(source, join(folder, "bcryptprimitives.dll"), []);
  });
  return join(folder, `${name}.exe`);
}

const EXECUTABLES = {
  node: () => toolPath("node-windows", "bin/node.exe"),
  // V8 looks this function up by name, and does without it if it is missing.
  deno: () =>
    adaptedCopy(toolPath("deno-windows", "deno.exe"), "deno", "VirtualAlloc2", "VirtualAllocX"),
  bun: () =>
    adaptedCopy(
      toolPath("bun-windows", "bin/bun.exe"),
      "bun",
      "DiscardVirtualMemory",
      "VirtualUnlock",
    ),
};

/** The Windows path of node.exe, deno.exe or bun.exe. */
export function windowsExecutable(runtime: WindowsRuntime) {
  return windowsPath(EXECUTABLES[runtime]());
}

/** Fills a DENO_DIR from node_modules, because a run under Wine has no network. */
export function linkDenoPackages(denoDir: string) {
  const { npm } = JSON.parse(fs.readFileSync(projectPath("deno.lock"), "utf8"));
  for (const key of Object.keys(npm)) {
    const [, name, version] = key.match(/^(@?[^@]+)@([^_]+)/)!;
    const installed = name === "@koromix/koffi-win32-x64"
      ? toolPath("koffi-windows")
      : projectPath(`node_modules/${name}`);
    if (!fs.existsSync(installed)) continue;
    const link = join(denoDir, "npm/registry.npmjs.org", name, version);
    fs.mkdirSync(dirname(link), { recursive: true });
    // Deno would follow a symbolic link, and then not know the package.
    execFileSync("cp", ["-al", fs.realpathSync(installed), link]);
  }
}
