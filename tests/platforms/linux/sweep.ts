// Makes every public call with each file that it reads spoilt in turn. It runs in a private PID
// namespace, so that tables are short and no stranger can be signalled.

import fc from "fast-check";
import { copyFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import * as api from "../../../mod.ts";
import { backend } from "../../../src/platform/select.ts";
import { PROCESS_FIELDS } from "../../../src/process/rows.ts";
import { type Call, CALLS } from "../../support/calls.ts";
import { withFolder } from "../../support/children.ts";
import { puppetPath, withPuppet } from "../../support/puppet.ts";
import { type Fault, FAULTS, useFaultyFiles } from "./faulty_files.ts";

type Attempt = Pick<Call, "on" | "drastic">;
type Faults = Record<string, Fault>;

/** Calls that go through all processes, and so must outlast any one of them. */
const LISTINGS: Record<string, Attempt> = {
  "a table of all fields": { on: () => api.processTable(PROCESS_FIELDS) },
  "a table of stat's fields": { on: () => api.processTable(["name", "numThreads", "terminal"]) },
  "a table of one PID": { on: ({ pid }) => api.processTable(PROCESS_FIELDS, { pids: [pid] }) },
  ...Object.fromEntries(
    ["pids", "processIterAvailable", "netConnections", "TableMonitor", "findProcesses"]
      .filter((name) => name in CALLS).map((name) => [name, CALLS[name]]),
  ),
};

/** A process with a long name, a thread, a child, and a file whose name ends in "(deleted)". */
function withTarget<T>(folder: string, use: (target: api.Process) => Promise<T>) {
  const script = `exec 5<'${folder}/file (deleted)'; exec '${folder}/a-puppet-with-a-long-name'`;
  return withPuppet(async ({ process, tell }) => {
    await tell("child");
    await tell("thread");
    return await use(process);
  }, ["sh", "-c", script]);
}

/** The path with the target's IDs made relative, since each drastic call gets a new target. */
function general(path: string, target: number) {
  return path.replace(
    /(?<=^\/proc\/|\/task\/)\d+/g,
    (id) => Number(id) >= target ? `target+${Number(id) - target}` : id,
  );
}

/** What is wrong with an answer, if anything. */
function flawOf(value: unknown, at = "the answer"): string | undefined {
  if (value instanceof Date) return flawOf(value.getTime(), at);
  if (typeof value === "number") return Number.isNaN(value) ? `${at} is NaN` : undefined;
  if (typeof value !== "object" || value === null || value instanceof api.Process) return;
  if ("done" in value && value.done) return;
  return Object.entries(value)
    .map(([key, member]) => member === undefined ? `${key} is undefined` : flawOf(member, key))
    .find(Boolean);
}

/** What is wrong with an error that these faults led to, if anything. */
function flawOfError(error: unknown, name: string, faults: Faults): string | undefined {
  const entries = Object.entries(faults);
  const only = (...kinds: Fault[]) => entries.filter(([, fault]) => kinds.includes(fault));
  if (!(error instanceof api.HostpulseError)) return `threw ${(error as Error).stack}`;
  if (error instanceof api.TimeoutExpired) return;
  if (["EMFILE", "ENOMEM"].includes(error.code) && only("exhausted").length > 0) return;
  const isOneProcess = entries.every(([path]) => path.startsWith("/proc/target"));
  if (name in LISTINGS && isOneProcess) return `failed for one process: ${error}`;
  const explains: Record<string, boolean> = {
    // A process is gone when its directory or its `stat` is.
    NoSuchProcess: only("absent", "empty")
      .some(([path]) => /^\/proc(\/(target\+)?\d+(\/stat)?)?$/.test(path)),
    Unsupported: /here: |unless |without /.test(error.message),
    AccessDenied: only("denied").length > 0 || name === "processIter",
    SystemCallError: error.code === "EIO" && /\/proc|\/sys/.test(error.message),
  };
  return explains[error.name] ? undefined : `does not name the cause: ${error}`;
}

async function trial(name: string, call: Attempt, target: api.Process, faults: Faults) {
  const touched = new Set<string>();
  const { restore } = useFaultyFiles((path) => {
    touched.add(general(path, target.pid));
    return faults[general(path, target.pid)];
  });
  let flaw;
  try {
    flaw = flawOf(await call.on(target));
  } catch (error) {
    flaw = flawOfError(error, name, faults);
  }
  const leaked = restore();
  flaw ??= leaked.length > 0 ? `left ${leaked} open` : undefined;
  return { touched: [...touched], flaw: flaw && `${name} with ${JSON.stringify(faults)} ${flaw}` };
}

/** Each file of the call with each fault, and then some mixtures of several. */
function faultsFor(paths: string[], seed: number): Faults[] {
  const kinds = Object.keys(FAULTS) as Fault[];
  const singles = paths.flatMap((path) => kinds.map((fault) => ({ [path]: fault })));
  if (paths.length < 2) return singles;
  const mixture = fc.dictionary(fc.constantFrom(...paths), fc.constantFrom(...kinds), {
    minKeys: 2,
    maxKeys: 6,
  });
  return [...singles, ...fc.sample(mixture, { seed, numRuns: 10 })];
}

export function sweep(seed: number) {
  return withFolder(async (folder) => {
    writeFileSync(`${folder}/file (deleted)`, "");
    copyFileSync(puppetPath(), `${folder}/a-puppet-with-a-long-name`);
    const offered = Object.entries(CALLS).filter(([, call]) => call.offeredBy(backend()));
    const [flaws, files] = [[] as string[], new Set<string>()];
    let trials = 0;
    for (const [name, call] of Object.entries({ ...Object.fromEntries(offered), ...LISTINGS })) {
      await withTarget(folder, async (shared) => {
        const run = (faults: Faults) =>
          call.drastic
            ? withTarget(folder, (target) => trial(name, call, target, faults))
            : trial(name, call, shared, faults);
        // The caller's threads and descriptors differ only in their numbers; a few stand for all.
        const isSpare = (path: string) =>
          new RegExp(`^/proc/${process.pid}/(task|fd)/\\d\\d`).test(path);
        const paths = (await run({})).touched.filter((path) => !isSpare(path)).sort();
        for (const faults of faultsFor(paths, seed)) {
          const { flaw } = await run(faults);
          if (flaw) flaws.push(flaw);
          trials++;
        }
        for (const path of paths) files.add(path);
      });
    }
    return { flaws, trials, files: [...files] };
  });
}
