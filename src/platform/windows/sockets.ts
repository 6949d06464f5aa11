// Who holds each socket. The kernel's tables name the process that made it, even after that process
// has died and a child that inherited the socket keeps it open.

import { AccessDenied, NoSuchProcess } from "../../errors.ts";
import { allocate } from "../../ffi/library.ts";
import { oncePerKey } from "../../memo.ts";
import type { Connection, ConnectionKind } from "../../types/network.ts";
import { C } from "./constants.ts";
import type { Windows } from "./context.ts";
import { control, deviceName } from "./files.ts";
import type { Handle } from "./native.ts";
import { type HeldFile, mapHeldFiles } from "./process/handles.ts";
import { type Entry, Snapshot } from "./process/snapshot.ts";
import { WindowsSubject } from "./process/subject.ts";
import { parseSocketAddress, socketTables } from "./socket_tables.ts";
import { failed } from "./status.ts";

/** The driver behind every socket. */
const SOCKET_DEVICE = /^\\Device\\Afd$/i;
/** The size of a `sockaddr_storage`. */
const ADDRESS_BYTES = 128;

/** Null if there is none. See PhAfdQueryAddress in System Informer's phlib/nativesocket.c. */
function queryAddress(windows: Windows, socket: Handle, code: number): string | null {
  const reply = allocate(ADDRESS_BYTES);
  const parsed = failed(control(windows, socket, code, reply)) ? null : parseSocketAddress(reply);
  return parsed?.port ? `${parsed.address} ${parsed.port}` : null;
}

/** Null for an accepted socket, which has its listener's address, and for what is no socket. */
function listeningAddress(windows: Windows, { file, probe }: HeldFile): string | null {
  if (!SOCKET_DEVICE.test(deviceName(windows, file) ?? "") || probe() !== "answered") return null;
  if (queryAddress(windows, file, C.IOCTL_AFD_GET_REMOTE_ADDRESS) !== null) return null;
  return queryAddress(windows, file, C.IOCTL_AFD_GET_ADDRESS);
}

/** Where a process listens. The list is empty if it has gone or refuses access. */
function listeningAddresses(windows: Windows, entry: Entry): string[] {
  const subject = new WindowsSubject(windows, entry);
  try {
    return mapHeldFiles(subject, (held) => listeningAddress(windows, held));
  } catch (error) {
    if (error instanceof NoSuchProcess || error instanceof AccessDenied) return [];
    throw error;
  } finally {
    subject.close();
  }
}

/** A process keeps its parent's PID after that parent has died. */
function descendants(snapshot: Snapshot, ancestor: number): Entry[] {
  const entries = snapshot.pids().flatMap((pid) => snapshot.entry(pid) ?? []);
  const family = new Set([ancestor]);
  for (const parent of family) {
    for (const entry of entries) {
      if (entry.number("ppid") === parent) family.add(entry.number("pid"));
    }
  }
  return entries.filter((entry) => family.has(entry.number("pid")));
}

export function netConnections(
  windows: Windows,
  kind: ConnectionKind,
  skipHolders = false,
): Connection[] {
  const sockets = socketTables(windows, kind);
  if (skipHolders) return sockets.map((socket) => ({ ...socket, pid: null }));
  // This comes second, so a PID that it lacks has died, and is not merely newer.
  const snapshot = new Snapshot(windows);
  const candidatesOf = oncePerKey((deadPid: number) =>
    descendants(snapshot, deadPid)
      .map((entry) => ({ pid: entry.number("pid"), addresses: listeningAddresses(windows, entry) }))
  );
  return sockets.flatMap((socket) => {
    const { pid, local, remote } = socket;
    if (pid === null || snapshot.entry(pid)) return socket;
    // Callers end the holders of a port, so a descendant counts only if it has a socket there.
    const heirs = remote !== null ? [] : candidatesOf(pid)
      .filter(({ addresses }) => addresses.includes(`${local?.address} ${local?.port}`));
    return heirs.length > 0
      ? heirs.map(({ pid }) => ({ ...socket, pid }))
      : { ...socket, pid: null };
  });
}
