import { NoSuchProcess } from "../../../errors.ts";
import type { Connection, ConnectionKind } from "../../../types/network.ts";
import type { ProcessBackend } from "../../interface/process.ts";
import type { Windows } from "../context.ts";
import { netConnections } from "../sockets.ts";
import { windowsTree } from "../tree.ts";
import { contextSwitches, cpuTimes, createTime, ioCounters, numFds, ppid } from "./figures.ts";
import { exe, imageOfPid, name } from "./image.ts";
import { ioPriority, setIoPriority } from "./io_priority.ts";
import { footprint, memoryDetails, memoryInfo, pageFaults } from "./memory.ts";
import { memoryMaps } from "./memory_maps.ts";
import { openFiles } from "./open_files.ts";
import { cmdline, cwd, environ } from "./parameters.ts";
import { cpuAffinity, getpriority, setCpuAffinity, setpriority } from "./scheduling.ts";
import { sendSignal, SIGNALS } from "./signals.ts";
import { shareWithListing, Snapshot } from "./snapshot.ts";
import { freshEntry, WindowsSubject } from "./subject.ts";
import { status, threads } from "./threads.ts";
import { username } from "./user.ts";
import { exitWatching } from "./waiting.ts";

function connections(subject: WindowsSubject, kind: ConnectionKind): Connection[] {
  const own = netConnections(subject.windows, kind).filter(({ pid }) => pid === subject.pid);
  // This throws if the PID has changed hands, and the sockets are another process's.
  if (!subject.pinned) freshEntry(subject.windows, subject);
  return own;
}

/**
 * Takes a snapshot, and reads each program's path by its PID, which needs no access to the process.
 * A path is kept only if a snapshot before and one after agree on which process has the PID.
 */
function snapshotWithImages(
  windows: Windows,
  pids: readonly number[] | undefined,
): [Snapshot, Map<number, string>] {
  const before = new Snapshot(windows);
  const paths = (pids ?? before.pids()).map((pid) => [pid, imageOfPid(windows, pid)] as const);
  const after = new Snapshot(windows);
  const images = new Map<number, string>();
  for (const [pid, path] of paths) {
    const same = before.entry(pid)?.stamp() === after.entry(pid)?.stamp();
    if (same && path !== undefined) images.set(pid, path);
  }
  return [after, images];
}

export function processBackend(windows: Windows): ProcessBackend<WindowsSubject> {
  return {
    signals: SIGNALS,
    caselessEnvironment: true,
    tree: windowsTree(windows),
    calls: {
      ppid,
      createTime,
      status,
      name,
      exe,
      cmdline,
      cwd,
      environ,
      username,
      cpuTimes,
      memoryInfo,
      numThreads: (subject) => subject.entry().number("threads"),
      getpriority,
      ioCounters,
      memoryDetails,
      memoryMaps,
      pageFaults,
      contextSwitches,
      ioPriority,
      openFiles,
      threads,
      numFds,
      connections,
      cpuAffinity,
      setpriority,
      sendSignal,
      setCpuAffinity,
      setIoPriority,
    },
    monitor: { footprint },
    pids: () => new Snapshot(windows).pids(),
    pidExists(pid): boolean {
      try {
        WindowsSubject.open(windows, pid).close();
        return true;
      } catch (error) {
        if (error instanceof NoSuchProcess) return false;
        throw error;
      }
    },
    open: (pid) => WindowsSubject.open(windows, pid),
    scan({ pids, fields }, visit): void {
      const [snapshot, images] = fields.includes("exe")
        ? snapshotWithImages(windows, pids)
        : [new Snapshot(windows), new Map<number, string>()];
      if (fields.length === 0 && pids === undefined) shareWithListing(windows, snapshot);
      const memory = { accounts: new Map<string, string>(), images };
      for (const pid of pids ?? snapshot.pids()) {
        const entry = snapshot.entry(pid);
        if (!entry) continue;
        const subject = new WindowsSubject(windows, entry, memory);
        try {
          visit(subject);
        } finally {
          subject.close();
        }
      }
    },
    watchExit: exitWatching(windows),
  };
}
