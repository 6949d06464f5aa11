// Exits through kqueue(2), as macOS and the BSDs have it.

import { allocate } from "../../ffi/library.ts";
import { type Layout, Struct } from "../../ffi/struct.ts";
import type { Bound, SymbolTable } from "../../ffi/symbols.ts";
import type { ExitQueue } from "../common/exit_queue.ts";
import { type ExitSource, ExitWatcher } from "../common/exit_watcher.ts";
import { decodeWaitStatus } from "../posix/control.ts";
import { errnoError } from "../posix/errno.ts";
import type { PosixAbi } from "../posix/layouts.ts";
import type { PosixSymbols } from "../posix/symbols.ts";
import { type ExitCode, type Identity, sameStart } from "../interface/process.ts";

// queue, changes, their count, events, their capacity, struct timespec *
const KEVENT_PARAMETERS = ["i32", "buffer", "i32", "buffer", "i32", "buffer"] as const;

export const KQUEUE_SYMBOLS = {
  kqueue: { parameters: [], result: "i32" },
  kevent: { parameters: KEVENT_PARAMETERS, result: "i32" },
  keventWait: { name: "kevent", parameters: KEVENT_PARAMETERS, result: "i32", nonblocking: true },
} as const satisfies SymbolTable;

export type KeventLayout = Layout<"ident" | "filter" | "flags" | "fflags" | "data" | "udata">;

export interface KqueueHost {
  readonly abi: PosixAbi & {
    readonly structs: { readonly kevent: KeventLayout };
    readonly constants: {
      readonly EVFILT_PROC: number;
      readonly EVFILT_TIMER: number;
      readonly EV_ADD: number;
      readonly EV_DELETE: number;
      readonly EV_ONESHOT: number;
      readonly NOTE_EXIT: number;
      /** Only macOS has this: there the exit status must be asked for, and may be refused. */
      readonly NOTE_EXITSTATUS?: number;
    };
  };
  libc(): { symbols: Bound<typeof KQUEUE_SYMBOLS & Pick<PosixSymbols, "close">>; errno(): number };
}

/** A queue has one entry for a PID, however many wait for it. */
interface Registration {
  readonly process: Identity;
  /** Its events carry this. An earlier entry for the PID may still have an event on its way. */
  readonly serial: number;
  readonly hasStatus: boolean;
  readonly waiters: Set<(code: ExitCode) => void>;
}

const BATCH = 64;

class Kqueue implements ExitQueue {
  readonly descriptor: number;
  readonly #host: KqueueHost;
  readonly #poll: ExitSource["poll"];
  readonly #stampSlack: number;
  readonly #registered = new Map<number, Registration>();
  // Another thread uses these two while a dispatch is pending.
  readonly #events: Uint8Array;
  readonly #timeout: Struct<"seconds" | "nanoseconds">;
  #serial = 0;
  #blocked = false;

  constructor(host: KqueueHost, fd: number, poll: ExitSource["poll"], stampSlack: number) {
    this.#host = host;
    this.descriptor = fd;
    this.#poll = poll;
    this.#stampSlack = stampSlack;
    this.#events = allocate(BATCH * host.abi.structs.kevent.size);
    this.#timeout = new Struct(host.abi.structs.timespec);
  }

  #change(ident: number, filter: number, flags: number, fflags = 0, data = 0): boolean {
    const { bytes } = new Struct(this.#host.abi.structs.kevent)
      .set("ident", ident).set("filter", filter).set("flags", flags)
      .set("fflags", fflags).set("data", data).set("udata", this.#serial);
    return this.#host.libc().symbols.kevent(this.descriptor, bytes, 1, null, 0, null) === 0;
  }

  #register(process: Identity): Registration | undefined {
    const { EVFILT_PROC, EV_ADD, EV_ONESHOT, NOTE_EXIT, NOTE_EXITSTATUS } =
      this.#host.abi.constants;
    const serial = ++this.#serial;
    const ask = (notes: number): boolean =>
      this.#change(process.pid, EVFILT_PROC, EV_ADD | EV_ONESHOT, notes);
    const hasStatus = ask(NOTE_EXIT | (NOTE_EXITSTATUS ?? 0));
    if (!hasStatus && (NOTE_EXITSTATUS === undefined || !ask(NOTE_EXIT))) return undefined;
    const registration: Registration = { process, serial, hasStatus, waiters: new Set() };
    this.#registered.set(process.pid, registration);
    return registration;
  }

  add(process: Identity, exited: (code: ExitCode) => void): (() => void) | null {
    const { pid } = process;
    const registration = this.#registered.get(pid) ?? this.#register(process);
    if (!registration || !sameStart(registration.process, process, this.#stampSlack)) return null;
    const remove = (): void => {
      registration.waiters.delete(exited);
      if (registration.waiters.size > 0 || this.#registered.get(pid) !== registration) return;
      this.#registered.delete(pid);
      const { EVFILT_PROC, EV_DELETE } = this.#host.abi.constants;
      // This fails only if the event has been fetched, which removed the entry.
      this.#change(pid, EVFILT_PROC, EV_DELETE);
    };
    let running = false;
    try {
      // The kernel took a bare PID. If the process runs even now, that PID was its own.
      running = this.#poll(process) === undefined;
    } finally {
      if (running) registration.waiters.add(exited);
      else remove();
    }
    return running ? remove : null;
  }

  collect(): void {
    const { abi } = this.#host;
    const libc = this.#host.libc();
    const noWait = new Struct(abi.structs.timespec).bytes;
    const count = libc.symbols.kevent(this.descriptor, null, 0, this.#events, BATCH, noWait);
    const errno = count < 0 ? libc.errno() : 0;
    if (count < 0 && errno !== abi.errnos.EINTR) throw errnoError(abi, errno, "kevent");
    for (let index = 0; index < count; index++) this.#report(index);
  }

  async dispatch(timeoutMs: number): Promise<void> {
    const { keventWait } = this.#host.libc().symbols;
    const timeout = this.#timeout;
    timeout.set("seconds", Math.floor(timeoutMs / 1000)).set("nanoseconds", timeoutMs % 1000 * 1e6);
    this.#blocked = true;
    const count = await keventWait(this.descriptor, null, 0, this.#events, BATCH, timeout.bytes);
    this.#blocked = false;
    // The errno stayed on the other thread. A lasting fault shows again in `collect`; EINTR does not.
    if (count < 0) this.collect();
    for (let index = 0; index < count; index++) this.#report(index);
  }

  #report(index: number): void {
    const { structs: { kevent }, constants } = this.#host.abi;
    const event = new Struct(kevent, this.#events, index * kevent.size);
    if (event.number("filter") !== constants.EVFILT_PROC) return;
    const registration = this.#registered.get(event.number("ident"));
    if (registration?.serial !== event.number("udata")) return;
    this.#registered.delete(registration.process.pid);
    const code = registration.hasStatus ? decodeWaitStatus(event.number("data")) : null;
    for (const exited of registration.waiters) exited(code);
  }

  /** Sets a timer of 1 ms, since not every release has EVFILT_USER and a pipe costs descriptors. */
  wake(): void {
    const { EVFILT_TIMER, EV_ADD, EV_ONESHOT } = this.#host.abi.constants;
    if (this.#blocked) this.#change(0, EVFILT_TIMER, EV_ADD | EV_ONESHOT, 0, 1);
  }

  close(): void {
    this.#host.libc().symbols.close(this.descriptor);
  }
}

/**
 * `poll` gives undefined while that very process runs, and otherwise its exit code or null. It also
 * serves the processes that the kernel will not watch: zombies, and on some systems other users'.
 */
export function kqueueWatcher(
  host: KqueueHost,
  poll: ExitSource["poll"],
  stampSlack = 0,
): ExitWatcher {
  return new ExitWatcher({
    poll,
    openQueue(): ExitQueue | null {
      // A child does not inherit a kqueue, so it needs no close-on-exec.
      const fd = host.libc().symbols.kqueue();
      return fd < 0 ? null : new Kqueue(host, fd, poll, stampSlack);
    },
  });
}
