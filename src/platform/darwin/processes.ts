// Finding processes, and waiting for them.

import { NoSuchProcess } from "../../errors.ts";
import { once, oncePerKey } from "../../memo.ts";
import { kqueueWatcher } from "../bsd/kqueue.ts";
import { BSD_SIGNALS } from "../bsd/layouts.ts";
import type { ExitSource } from "../common/exit_watcher.ts";
import { decodeWaitStatus } from "../posix/control.ts";
import { userName } from "../posix/user_names.ts";
import {
  type ExitCode,
  type Identity,
  type ProcessBackend,
  sameStart,
} from "../interface/process.ts";
import { CONSTANTS } from "./constants.ts";
import type { Darwin } from "./context.ts";
import { footprint } from "./memory_details.ts";
import { isAtRest, processCalls } from "./process_calls.ts";
import { findRecord, type ProcessRecord, tableReader } from "./records.ts";
import { DarwinSubject, type Listing } from "./subject.ts";
import { darwinTree } from "./tree.ts";

/** What the record's 16 bits hold after an exit with a code above 255. */
const SATURATED_STATUS = 0xffff;

/**
 * Polls a process that has begun to exit, which kqueue refuses to watch. Its exit is reported only
 * once it is a zombie, because until then its files and ports are open. Its status is already final,
 * so each poll remembers that, in case the parent reaps it before the next.
 */
function exitPoller(darwin: Darwin): ExitSource["poll"] {
  const settled = new WeakMap<Identity, ExitCode>();
  return (process) => {
    const record = findRecord(darwin, process.pid);
    if (record === null || !sameStart(record, process)) return settled.get(process) ?? null;
    if (!record.zombie) return undefined;
    const status = record.info.number("waitStatus");
    const code = status === SATURATED_STATUS ? null : decodeWaitStatus(status);
    settled.set(process, code);
    return record.info.number("state") === CONSTANTS.SZOMB ? code : undefined;
  };
}

/** The unique ID of the last of these processes to start that is still there. */
function newestUniqueId(darwin: Darwin, records: readonly ProcessRecord[]): number | null {
  for (const record of [...records].sort((a, b) => b.stamp - a.stamp || b.pid - a.pid)) {
    const lineage = new DarwinSubject(darwin, record, listingOf(darwin, [])).lineage();
    if (lineage !== null) return lineage.uniqueId;
  }
  return null;
}

function listingOf(darwin: Darwin, records: readonly ProcessRecord[]): Listing {
  return {
    userName: oncePerKey((uid) => userName(darwin, uid)),
    newestUniqueId: once(() => newestUniqueId(darwin, records)),
  };
}

export function darwinProcesses(darwin: Darwin): ProcessBackend<DarwinSubject> {
  const allRecords = tableReader(darwin);
  const watcher = kqueueWatcher(darwin, exitPoller(darwin));
  const backend: ProcessBackend<DarwinSubject> = {
    signals: BSD_SIGNALS,
    niceRange: [CONSTANTS.PRIO_MIN, CONSTANTS.PRIO_MAX],
    unorderedStamps: true,
    calls: processCalls(darwin),
    pids: () => allRecords().map((record) => record.pid),
    pidExists: (pid) => findRecord(darwin, pid) !== null,
    open(pid) {
      const record = findRecord(darwin, pid);
      if (record === null) throw new NoSuchProcess(pid);
      return new DarwinSubject(darwin, record, listingOf(darwin, []));
    },
    scan({ pids }, visit) {
      const chosen = pids && new Set(pids);
      const records = allRecords().filter(({ pid }) => !chosen || chosen.has(pid));
      const listing = listingOf(darwin, records);
      for (const record of records) visit(new DarwinSubject(darwin, record, listing));
    },
    tree: darwinTree((...scan) => backend.scan(...scan)),
    isAtRest,
    monitor: { footprint },
    watchExit: (process, listener) => watcher.watch(process, listener),
  };
  return backend;
}
