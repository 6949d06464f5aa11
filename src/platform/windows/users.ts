// Logins, from the session manager that serves both the console and Remote Desktop.

import { Unsupported } from "../../errors.ts";
import { readMemory } from "../../ffi/library.ts";
import { type Layout, Struct } from "../../ffi/struct.ts";
import type { UserSession } from "../../types/system.ts";
import { formatIpv4, formatIpv6 } from "../common/addresses.ts";
import { toMicroseconds } from "./clocks.ts";
import { C } from "./constants.ts";
import type { Windows } from "./context.ts";
import { STRUCTS } from "./layouts.ts";
import { Cell, records } from "./native.ts";
import { decodeWideString } from "./wide.ts";

/** WTS_CURRENT_SERVER_HANDLE. */
const THIS_MACHINE = 0n;

/** Copies what wtsapi32 has allocated, and frees it. */
function takeMemory(windows: Windows, address: bigint, length: number): Uint8Array {
  try {
    return readMemory(address, length);
  } finally {
    windows.wtsapi32().WTSFreeMemory(address);
  }
}

function sessionIds(windows: Windows): number[] {
  const [list, count] = [new Cell(), new Cell()];
  const [reserved, version] = [0, 1];
  const { WTSEnumerateSessionsW } = windows.wtsapi32();
  if (!WTSEnumerateSessionsW(THIS_MACHINE, reserved, version, list.bytes, count.bytes)) {
    throw new Unsupported("users", "here: the session manager does not list its sessions");
  }
  const entries = takeMemory(windows, list.u64, count.u32 * STRUCTS.sessionEntry.size);
  return records(STRUCTS.sessionEntry, entries, count.u32).map((entry) => entry.number("id"));
}

/** Null if the session has ended, or the caller may not ask about it. */
function querySession<Key extends string>(
  windows: Windows,
  id: number,
  infoClass: number,
  layout: Layout<Key>,
): Struct<Key> | null {
  const [reply, length] = [new Cell(), new Cell()];
  const { WTSQuerySessionInformationW } = windows.wtsapi32();
  if (!WTSQuerySessionInformationW(THIS_MACHINE, id, infoClass, reply.bytes, length.bytes)) {
    return null;
  }
  const bytes = takeMemory(windows, reply.u64, length.u32);
  return bytes.length < layout.size ? null : new Struct(layout, bytes);
}

/** Reads a WTS_CLIENT_ADDRESS. Null for a session at the machine itself. */
export function parseClientAddress(bytes: Uint8Array): string | null {
  const client = new Struct(STRUCTS.clientAddress, bytes);
  const address = client.raw("address");
  if (address.every((byte) => byte === 0)) return null;
  if (client.number("family") === C.AF_INET) return formatIpv4(address, 2);
  if (client.number("family") !== C.AF_INET6) return null;
  // The manual puts an IPv6 address at byte 2 (WTS_INFO_CLASS) and at byte 0 (WTS_CLIENT_ADDRESS).
  // No routable address begins with two zeros, so either can be read.
  return formatIpv6(address, address[0] === 0 && address[1] === 0 ? 2 : 0);
}

/** An edition without Remote Desktop Services, such as Nano Server, may lack the library. */
function hasSessionManager(windows: Windows): boolean {
  // This throws if there is no FFI at all, which must not read as "no logins".
  windows.kernel32();
  try {
    windows.wtsapi32();
    return true;
  } catch (error) {
    if (error instanceof Unsupported) return false;
    throw error;
  }
}

export function users(windows: Windows): UserSession[] {
  if (!hasSessionManager(windows)) return [];
  return sessionIds(windows).flatMap((id) => {
    const session = querySession(windows, id, C.WTSSessionInfo, STRUCTS.session);
    // The session of the services, and those that wait for a login, have no user.
    const name = session && decodeWideString(session.raw("user"));
    if (!session || !name) return [];
    const client = querySession(windows, id, C.WTSClientAddress, STRUCTS.clientAddress);
    const started = session.bigint("loggedOn") || session.bigint("connected");
    return {
      name,
      terminal: decodeWideString(session.raw("station")) || null,
      host: client && parseClientAddress(client.bytes),
      started: new Date(toMicroseconds(started) / 1000),
      pid: null,
    };
  });
}
