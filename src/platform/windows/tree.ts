// What Windows offers for finding all of a tree.

import { NoSuchProcess } from "../../errors.ts";
import { ownPid } from "../../runtime/host.ts";
import type { Identity } from "../interface/process.ts";
import type { Tracker, TreeBackend } from "../interface/tree.ts";
import { C } from "./constants.ts";
import type { Windows } from "./context.ts";
import { Cell, CURRENT_PROCESS, type Handle } from "./native.ts";
import { KILLED } from "./process/signals.ts";
import { type Entry, Snapshot } from "./process/snapshot.ts";
import { openIdentity, type WindowsSubject } from "./process/subject.ts";
import { failed } from "./status.ts";

/**
 * A process keeps its parent's PID after that parent has died, and a PID is not given out again
 * while a handle to its process is open. So one handle for each member is enough to find its orphans.
 */
class HandleTracker implements Tracker<WindowsSubject, Identity> {
  readonly findsEveryChild = true;
  readonly #windows: Windows;
  readonly #held = new Map<number, { stamp: number | null; handle: Handle }>();

  constructor(windows: Windows) {
    this.#windows = windows;
  }

  follow(subject: WindowsSubject): boolean {
    if (this.#held.has(subject.pid)) return true;
    try {
      const handle = openIdentity(this.#windows, subject, 0);
      if (handle !== null) this.#held.set(subject.pid, { stamp: subject.stamp, handle });
      return handle !== null;
    } catch (error) {
      if (error instanceof NoSuchProcess) return false;
      throw error;
    }
  }

  find(isKnown?: (pid: number) => boolean): Identity[] {
    if (this.#held.size === 0) return [];
    const snapshot = new Snapshot(this.#windows);
    return snapshot.pids().flatMap((pid) => {
      const entry = isKnown?.(pid) ? undefined : snapshot.entry(pid);
      const parent = entry && this.#held.get(entry.number("ppid"));
      if (!entry || !parent) return [];
      // One that is older than the member is the child of an earlier owner of the PID.
      const stamp = entry.stamp();
      return stamp !== null && parent.stamp !== null && stamp >= parent.stamp
        ? [{ pid, stamp }]
        : [];
    });
  }

  close(): void {
    for (const { handle } of this.#held.values()) this.#windows.ntdll().NtClose(handle);
    this.#held.clear();
  }
}

/** The console hosts that the caller or an ancestor started. One of them serves the caller. */
function inheritedConsoleHosts(windows: Windows): number[] {
  const snapshot = new Snapshot(windows);
  const lineage = new Set<number>();
  for (let pid = ownPid(), entry: Entry | undefined; (entry = snapshot.entry(pid));) {
    if (lineage.has(pid)) break;
    lineage.add(pid);
    pid = entry.number("ppid");
  }
  return snapshot.pids().filter((pid) => {
    const entry = snapshot.entry(pid);
    return entry && lineage.has(entry.number("ppid")) && /^conhost\.exe$/i.test(entry.name());
  });
}

/** Wine does not answer this query, so there the host is told by its name. */
function consoleHosts(windows: Windows): number[] {
  const reply = new Cell();
  const { NtQueryInformationProcess } = windows.ntdll();
  const status = NtQueryInformationProcess(
    CURRENT_PROCESS,
    C.ProcessConsoleHostProcess,
    reply.bytes,
    reply.bytes.length,
    null,
  );
  if (failed(status)) return inheritedConsoleHosts(windows);
  // The two lowest bits are flags. With 2 set, the PID is a console application's and not a host's,
  // as System Informer's process tooltip reads it.
  return reply.u32 & 2 ? [] : [reply.u32 - reply.u32 % 4];
}

export function windowsTree(windows: Windows): TreeBackend<WindowsSubject, Identity> {
  return {
    track: () => new HandleTracker(windows),
    consoleHosts: () => consoleHosts(windows),
    killedExitCode: KILLED,
  };
}
