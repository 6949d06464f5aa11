// The packed package, and projects that have installed it.

import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import process from "node:process";
import { after } from "node:test";
import { once } from "../../src/memo.ts";
import { output, projectPath } from "../support/runtime.ts";

export const NEEDS = ["linux", "node", "npm"];

// Outside the project, whose node_modules would supply whatever the package forgot to ask for.
export const scratch = mkdtempSync(join(tmpdir(), "hostpulse-package-"));
after(() => rmSync(scratch, { recursive: true, force: true }));

export const givenTarball = process.env.HOSTPULSE_TARBALL;

/** The `npm pack` tarball, unless HOSTPULSE_TARBALL names another, such as dnt's. */
export const tarball = once(async () => {
  if (givenTarball) return resolve(givenTarball);
  const pack = ["npm", "pack", "--silent", "--pack-destination", scratch];
  return join(scratch, (await output(pack, { cwd: projectPath() })).trim());
});

export const NPM_INSTALL = ["npm", "install", "--prefer-offline", "--no-audit", "--no-fund"];

/** A new project with the files of a folder of tests/package. Gives its path. */
export function newProject(template: string) {
  const folder = join(mkdtempSync(join(scratch, "project-")), "app");
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "private": true }');
  cpSync(projectPath(`tests/package/${template}`), folder, { recursive: true });
  return folder;
}

const plainInstall = once(async () => {
  const cwd = join(scratch, "plain");
  mkdirSync(cwd);
  writeFileSync(join(cwd, "package.json"), '{ "private": true }');
  await output([...NPM_INSTALL, await tarball()], { cwd });
  return cwd;
});

/** The same, as `npm install TARBALL` leaves it. */
export async function installedProject(template: string) {
  const folder = newProject(template);
  await output(["cp", "-a", join(await plainInstall(), "node_modules"), folder]);
  return folder;
}

/** Adds a tool of scripts/tools.mjs, given its path, and its dependencies to a project. */
export async function addTool(folder: string, installedTool: string) {
  const modules = installedTool.replace(/(\/node_modules)\/.*/, "$1");
  // Hard links, since Next.js is large and refuses symbolic links that leave the project.
  const copy = (flags: string) => output(["cp", flags, `${modules}/.`, `${folder}/node_modules`]);
  await copy("-alf").catch(() => copy("-af"));
}
