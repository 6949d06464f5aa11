// Exits as events: one pidfd for each wait, all under one epoll.

import { allocate } from "../../../ffi/library.ts";
import { Struct } from "../../../ffi/struct.ts";
import type { ExitQueue } from "../../common/exit_queue.ts";
import type { ExitCode, Identity } from "../../interface/process.ts";
import type { Linux } from "../context.ts";
import type { ProcDirectory } from "./directory.ts";
import { exitCode, pollExit } from "./exit_code.ts";

const BATCH = 256;
const WAKE_TOKEN = 0;
/** eventfd counts in 64 bits. */
const ONE = new Uint8Array([1, 0, 0, 0, 0, 0, 0, 0]);

/** Descriptors are handed out lowest first, so stopping short of the limit leaves the rest free. */
function leavesEnough({ abi, libc }: Linux, fd: number): boolean {
  const limits = new Struct(abi.structs.rlimit);
  libc().symbols.getrlimit(abi.limitIds.RLIMIT_NOFILE, limits.bytes);
  const limit = limits.number("soft");
  return fd < Math.max(limit / 2, limit - 256);
}

export function openPidfdQueue(linux: Linux, proc: ProcDirectory): ExitQueue | null {
  const { symbols } = linux.libc();
  const { constants, structs: { epollEvent } } = linux.abi;
  const epoll = symbols.epoll_create1(constants.EPOLL_CLOEXEC);
  const waker = symbols.eventfd(0, constants.EFD_CLOEXEC | constants.EFD_NONBLOCK);
  const events = allocate(BATCH * epollEvent.size);
  // Events carry a token, not the descriptor: that may serve another wait by the time they arrive.
  const reporters = new Map<number, () => void>();
  let lastToken = WAKE_TOKEN;

  function register(fd: number, token: number): boolean {
    const event = new Struct(epollEvent).set("events", constants.EPOLLIN).set("fd", token);
    return symbols.epoll_ctl(epoll, constants.EPOLL_CTL_ADD, fd, event.bytes) === 0;
  }

  function close(): void {
    for (const fd of [epoll, waker]) if (fd >= 0) symbols.close(fd);
  }

  function add(process: Identity, exited: (code: ExitCode) => void): (() => void) | null {
    const pidfd = symbols.pidfd_open(constants.SYS_pidfd_open, process.pid, 0);
    if (pidfd < 0) return null;
    const token = lastToken = lastToken % 0x7fffffff + 1;
    if (!leavesEnough(linux, pidfd) || !isRunning(process) || !register(pidfd, token)) {
      symbols.close(pidfd);
      return null;
    }
    reporters.set(token, () => exited(exitCode(linux, proc, process, pidfd)));
    return () => {
      reporters.delete(token);
      // Closing leaves it in the set while a child that is being spawned holds a copy (epoll(7)).
      symbols.epoll_ctl(epoll, constants.EPOLL_CTL_DEL, pidfd, null);
      symbols.close(pidfd);
    };
  }

  /**
   * A process that still runs after the pidfd was opened is that pidfd's process. After an error the
   * wait falls back on polling, which reports the error if it lasts.
   */
  function isRunning(process: Identity): boolean {
    try {
      return pollExit(proc, process) === undefined;
    } catch {
      return false;
    }
  }

  /** A count of -1 can only mean EINTR with our arguments, and the next call makes up for it. */
  function report(count: number): void {
    for (let index = 0; index < count; index++) {
      const token = new Struct(epollEvent, events, index * epollEvent.size).number("fd");
      if (token === WAKE_TOKEN) symbols.read(waker, allocate(ONE.length), ONE.length);
      else reporters.get(token)?.();
    }
  }

  if (epoll >= 0 && waker >= 0 && register(waker, WAKE_TOKEN)) {
    return {
      descriptor: epoll,
      add,
      collect: () => report(symbols.epoll_wait_now(epoll, events, BATCH, 0)),
      dispatch: (timeoutMs) => symbols.epoll_wait(epoll, events, BATCH, timeoutMs).then(report),
      wake: () => void symbols.write(waker, ONE, ONE.length),
      close,
    };
  }
  close();
  return null;
}
