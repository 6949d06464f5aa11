// What many processes have in common, looked up once for a whole table.

import { decode } from "../../../ffi/text.ts";
import { oncePerKey } from "../../../memo.ts";
import { clockReader } from "../../posix/clock.ts";
import { failed, orNull } from "../../posix/errno.ts";
import { userName } from "../../posix/user_names.ts";
import type { Linux } from "../context.ts";
import { type MountsById, mountsById } from "../system/mount_table.ts";

/** Readings of the boot instant that are this close count as one, so `createTime` stays steady. */
const JITTER_MS = 3;
const FIRST_PTS_MAJOR = 136;

/**
 * Makes the function that tells when CLOCK_BOOTTIME was zero, in milliseconds since 1970. Start times
 * in `stat` count from there, also in a time namespace. btime and /proc/uptime would not do: a
 * container may replace them.
 */
export function bootInstantReader(linux: Linux): () => number {
  const bootClock = clockReader(linux, linux.abi.constants.CLOCK_BOOTTIME);
  let instant = -Infinity;
  return (): number => {
    for (let tries = 1;; tries++) {
      const before = bootClock() * 1000;
      const now = linux.now();
      // If the caller lost the CPU between the two clocks, their difference is off by that much.
      const interrupted = bootClock() * 1000 - before > 1;
      if (interrupted && tries < 5) continue;
      if (Math.abs(now - before - instant) > JITTER_MS) instant = Math.round(now - before);
      return instant;
    }
  };
}

function terminalPath({ files, sysRoot, abi }: Linux, device: number): string | null {
  // The bits of tty_nr are given in proc(5).
  const major = (device >>> 8) & 0xfff;
  const minor = (device & 0xff) | ((device >>> 12) & 0xfff00);

  /** Null where statx is refused, so that it cannot be told. */
  function isTheDevice(path: string): boolean | null {
    const record = files.statx(path);
    if (failed(record)) return record.isAbsent ? false : null;
    return (record.number("mode") & abi.constants.S_IFMT) === abi.constants.S_IFCHR &&
      record.number("rdevMajor") === major && record.number("rdevMinor") === minor;
  }

  const isPts = major === FIRST_PTS_MAJOR;
  const path = `${sysRoot}/dev/char/${major}:${minor}`;
  const link = isPts ? null : orNull(files.readLink(path), { path });
  const likely = link ? `/dev/${decode(link).split("/").at(-1)}` : `/dev/pts/${minor}`;
  if (isTheDevice(likely) ?? (isPts || link !== null)) return likely;
  const terminals = files.optionalList("/dev")?.filter((name) => /^(tty.|console|hvc)/.test(name));
  return terminals?.map((name) => `/dev/${name}`).find(isTheDevice) ?? null;
}

/** Each answer is kept for the life of this object: one call, or one table. */
export class Lookups {
  readonly #linux: Linux;
  readonly #readBootInstant: () => number;
  #bootInstant: number | undefined;
  #ownMounts: MountsById | undefined;
  #users: ((uid: number) => string) | undefined;
  #terminals: ((device: number) => string | null) | undefined;

  constructor(linux: Linux, readBootInstant: () => number) {
    this.#linux = linux;
    this.#readBootInstant = readBootInstant;
  }

  bootInstant(): number {
    return this.#bootInstant ??= this.#readBootInstant();
  }

  ownMounts(): MountsById {
    return this.#ownMounts ??= mountsById(this.#linux, `${this.#linux.procRoot}/self/mountinfo`);
  }

  user(uid: number): string {
    return (this.#users ??= oncePerKey((uid) => userName(this.#linux, uid)))(uid);
  }

  terminal(device: number): string | null {
    return (this.#terminals ??= oncePerKey((device) => terminalPath(this.#linux, device)))(device);
  }
}
