// systemd-logind's sessions, for distributions that no longer write utmp. These are the files that
// sd-login(3) reads, as session_save() in systemd's src/login/logind-session.c writes them. They are
// read directly because a container that is given them seldom has libsystemd.

import type { UserSession } from "../../../types/system.ts";
import type { Linux } from "../context.ts";
import { parseCounter } from "./counters.ts";

const SESSIONS_PATH = "/run/systemd/sessions";

/** Null for what is no login: a greeter, a cron job, a user's service manager, or a logout. */
export function parseSession(text: string): UserSession | null {
  const value = (key: string): string | null =>
    new RegExp(`^${key}=("?)(.+)\\1$`, "m").exec(text)?.[2] ?? null;
  const name = value("USER");
  const started = new Date((parseCounter(value("REALTIME")) ?? NaN) / 1000);
  const isLogin = value("CLASS")?.startsWith("user") && value("STATE") !== "closing";
  if (!isLogin || name === null || Number.isNaN(started.getTime())) return null;
  return {
    name,
    terminal: value("TTY"),
    // utmp has a local X display in this field too.
    host: value("REMOTE_HOST") ?? value("DISPLAY"),
    started,
    pid: parseCounter(value("LEADER")) || null,
  };
}

/** The oldest first. */
export function logindSessions({ files }: Linux): UserSession[] {
  // Beside each session stands a FIFO, "ID.ref", which would block its reader.
  const ids = files.optionalList(SESSIONS_PATH)?.filter((name) => /^[a-z\d]+$/i.test(name)) ?? [];
  return ids
    .flatMap((id) => parseSession(files.optionalText(`${SESSIONS_PATH}/${id}`) ?? "") ?? [])
    .sort((a, b) => a.started.getTime() - b.started.getTime());
}
