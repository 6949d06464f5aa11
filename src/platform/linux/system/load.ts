// How much work is waiting: the load average, and pressure stall information.

import { Unsupported } from "../../../errors.ts";
import { decode } from "../../../ffi/text.ts";
import type { Pressure, ResourcePressure, Stall } from "../../../types/system.ts";
import { failed } from "../../posix/errno.ts";
import type { Linux } from "../context.ts";
import { required } from "../files.ts";
import { ownCgroups } from "./cgroups.ts";
import { lacking } from "./counters.ts";

const DECIMAL = "(\\d{1,12}\\.\\d{1,9})";
const LOADS = new RegExp(`^${DECIMAL} ${DECIMAL} ${DECIMAL} \\d+/(\\d+)`);
const STALL = `avg10=${DECIMAL} avg60=${DECIMAL} avg300=${DECIMAL} total=(\\d{1,20})$`;
const STALLS = { some: new RegExp(`^some ${STALL}`, "m"), full: new RegExp(`^full ${STALL}`, "m") };

/** Null also for gVisor's placeholder, which claims that no task exists. */
export function parseLoadAverage(text: string): [number, number, number] | null {
  const [, one, five, fifteen, tasks] = Array.from(LOADS.exec(text) ?? [], Number);
  return tasks > 0 ? [one, five, fifteen] : null;
}

export function loadAverage({ files, procRoot }: Linux): [number, number, number] {
  const path = `${procRoot}/loadavg`;
  return parseLoadAverage(files.text(path, "loadAverage")) ??
    lacking("loadAverage", path, "figures");
}

export function parseStall(text: string, kind: keyof typeof STALLS): Stall | null {
  const match = STALLS[kind].exec(text);
  if (match === null) return null;
  const [, avg10, avg60, avg300, microseconds] = match.map(Number);
  return { avg10, avg60, avg300, total: microseconds / 1e6 };
}

function readPressure({ files }: Linux, path: string): ResourcePressure {
  const bytes = files.readRecord(path);
  if (failed(bytes) && bytes.code === "EOPNOTSUPP") {
    throw new Unsupported("pressure", "here: boot the kernel with psi=1");
  }
  const text = decode(required(bytes, path, "pressure"));
  const some = parseStall(text, "some") ?? lacking("pressure", path, "figures");
  return { some, full: parseStall(text, "full") };
}

function systemPressure(linux: Linux): Pressure {
  const read = (resource: string): ResourcePressure =>
    readPressure(linux, `${linux.procRoot}/pressure/${resource}`);
  // For the whole system, the CPU's "full" line is a placeholder of zeros (accounting/psi.rst).
  return { cpu: { some: read("cpu").some, full: null }, memory: read("memory"), io: read("io") };
}

function containerPressure(linux: Linux): Pressure {
  // No v1 hierarchy has a controller of this name, so this finds the cgroup in v2.
  const [directory] = ownCgroups(linux)("pressure").directories;
  if (directory === undefined) {
    throw new Unsupported("pressure", "for this container: it has no cgroup v2 mounted");
  }
  const read = (resource: string): ResourcePressure =>
    readPressure(linux, `${directory}/${resource}.pressure`);
  return { cpu: read("cpu"), memory: read("memory"), io: read("io") };
}

export function pressure(linux: Linux, of: "system" | "container"): Pressure {
  return of === "system" ? systemPressure(linux) : containerPressure(linux);
}
