// OpenBSD has no utmpx functions. Its who(1) reads the file, as utmp(5) describes it.

import { allocate } from "../../../ffi/library.ts";
import { Struct } from "../../../ffi/struct.ts";
import { encodeCString } from "../../../ffi/text.ts";
import type { UserSession } from "../../../types/system.ts";
import { errnoError, lastError } from "../../posix/errno.ts";
import { OPENBSD_ABI } from "./layouts.ts";
import type { Openbsd } from "./process.ts";

const { constants: C, structs: { utmp }, errnos } = OPENBSD_ABI;

const UTMP_PATH = "/var/run/utmp";
const RECORDS_PER_READ = 64;

/** The file has a slot for each terminal, and a slot without a name is free. */
export function parseUtmp(file: Uint8Array): UserSession[] {
  const sessions: UserSession[] = [];
  for (let at = 0; at + utmp.size <= file.length; at += utmp.size) {
    const slot = new Struct(utmp, file, at);
    const name = slot.text("user");
    const started = new Date(slot.number("seconds") * 1000);
    if (name === "" || Number.isNaN(started.getTime())) continue;
    const [terminal, host] = [slot.text("line") || null, slot.text("host") || null];
    sessions.push({ name, terminal, host, started, pid: null });
  }
  return sessions;
}

export function users(bsd: Openbsd): UserSession[] {
  const { open, read, close } = bsd.libc().symbols;
  const fd = open(encodeCString(UTMP_PATH), C.O_RDONLY | C.O_CLOEXEC);
  if (fd < 0) {
    const errno = bsd.libc().errno();
    if (errno === errnos.ENOENT) return [];
    throw errnoError(bsd.abi, errno, "open", { path: UTMP_PATH });
  }
  try {
    const sessions: UserSession[] = [];
    const chunk = allocate(RECORDS_PER_READ * utmp.size);
    for (;;) {
      const length = Number(read(fd, chunk, chunk.length));
      if (length < 0) throw lastError(bsd, "read", { path: UTMP_PATH });
      sessions.push(...parseUtmp(chunk.subarray(0, length)));
      if (length < chunk.length) return sessions;
    }
  } finally {
    close(fd);
  }
}
