// glibc's login records. The file is read directly: getutxent(3) keeps a position for the whole
// process, waits for locks, and is a stub in musl.

import { Struct } from "../../../ffi/struct.ts";
import type { UserSession } from "../../../types/system.ts";
import { failed } from "../../posix/errno.ts";
import type { Linux } from "../context.ts";
import type { LinuxAbi } from "../layouts.ts";
import { logindSessions } from "./logind.ts";

const UTMP_PATH = "/var/run/utmp";

export function parseUtmp(file: Uint8Array, abi: LinuxAbi): UserSession[] {
  const { utmp } = abi.structs;
  const sessions: UserSession[] = [];
  for (let at = 0; at + utmp.size <= file.length; at += utmp.size) {
    const record = new Struct(utmp, file, at);
    if (record.number("type") !== abi.constants.USER_PROCESS) continue;
    const name = record.text("user");
    const started = new Date(record.number("seconds") * 1000 + record.number("micros") / 1000);
    if (name === "" || Number.isNaN(started.getTime())) continue;
    const pid = record.number("pid");
    sessions.push({
      name,
      terminal: record.text("line") || null,
      host: record.text("host") || null,
      started,
      pid: pid > 0 ? pid : null,
    });
  }
  return sessions;
}

/** Those in utmp, or logind's where that has none. */
export function users(linux: Linux): UserSession[] {
  const file = linux.files.read(UTMP_PATH);
  const recorded = failed(file) ? [] : parseUtmp(file, linux.abi);
  const sessions = recorded.length > 0 ? recorded : logindSessions(linux);
  if (sessions.length === 0 && failed(file) && !file.isAbsent) {
    throw file.error({ path: UTMP_PATH });
  }
  return sessions;
}
