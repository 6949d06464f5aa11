// What hostpulse is measured against.

import { pathToFileURL } from "node:url";
import { buildC } from "../../tests/support/c.ts";
import { type Child, withChild } from "../../tests/support/children.ts";
import { projectPath } from "../../tests/support/runtime.ts";
import { toolPath } from "../tools.mjs";
import type { Contender } from "./measure.ts";

const ENTRY_POINTS = {
  "pidtree": "index.js",
  "pidusage": "index.js",
  "ps-list": "index.js",
  "systeminformation": "dist/index.js",
};

export function npmPeer<T>(name: keyof typeof ENTRY_POINTS): Promise<T> {
  return import(pathToFileURL(toolPath(name, ENTRY_POINTS[name])).href);
}

/** A peer in another language stays running and times itself, so that its start-up is not counted. */
function asked(child: Child, request: string): Contender {
  return async () => {
    child.send(request);
    return Number(await child.line());
  };
}

export function withPsutil<T>(
  use: (psutil: (work: string, calls?: number, argument?: number) => Contender) => Promise<T>,
): Promise<T> {
  const command = ["/usr/bin/python3", "-u", projectPath("scripts/bench/psutil_peer.py")];
  return withChild(command, (child) => {
    return use((work, calls = 1, argument = 0) => asked(child, `${work} ${calls} ${argument}`));
  });
}

export function withFloor<T>(
  use: (floor: (files: "stat" | "statm") => Contender) => Promise<T>,
): Promise<T> {
  return withChild([buildC("stat_floor")], (child) => use((files) => asked(child, files)));
}
