// Run by `isolated`, each in a process of its own.

import { execFileSync } from "node:child_process";
import { lazyLibrary } from "../../src/ffi/library.ts";
import { encodeCString } from "../../src/ffi/text.ts";
import * as api from "../../src/uptime/mod.ts";
import { becomeNobody } from "../support/isolated.ts";

export function readings() {
  const uptimes = [api.uptime(), api.uptime()];
  const sinceBootTime = (Date.now() - Number(api.bootTime())) / 1000;
  const clocks = { timeSinceBoot: api.timeSinceBoot(), awakeTime: api.awakeTime() };
  return { uptimes, sinceBootTime, backend: api.activeBackend(), ...clocks };
}

export function readingsAsNobody() {
  becomeNobody();
  return readings();
}

export function acrossOverlay(file: string) {
  const before = [api.uptime(), api.uptime()];
  execFileSync("mount", ["--bind", file, "/proc/uptime"]);
  const covered = api.uptime();
  execFileSync("umount", ["/proc/uptime"]);
  return { before, covered, after: api.uptime() };
}

export function acrossClockStep(stepMs: number) {
  const read = () => ({ uptime: api.uptime(), boot: Number(api.bootTime()) });
  const before = read();
  const realNow = Date.now;
  Date.now = () => realNow() + stepMs;
  return { before, after: read() };
}

export function fromUtmpx(writer: string, database: string) {
  const symbols = { use_database: { parameters: ["buffer"], result: "void" } } as const;
  lazyLibrary({ names: [writer], symbols })().symbols.use_database(encodeCString(database));
  return api.backends.posix.bootTime()?.getTime();
}
