// A query about a file waits for the lock of its file object. The owner holds that lock throughout a
// synchronous call, such as a read of a pipe, a watch of a folder or a wait for a byte range; and a
// dead server never answers. So the first query about each file is made on a thread that can be
// ended. psutil's arch/windows/proc_handles.c lists which calls block.

import { addressOf } from "../../../ffi/library.ts";
import { Struct } from "../../../ffi/struct.ts";
import { C } from "../constants.ts";
import type { Windows } from "../context.ts";
import { STRUCTS } from "../layouts.ts";
import { createEvent, functionAddress, type Handle, signalledWithin } from "../native.ts";
import { check, silentFailure } from "../status.ts";

/** How long a file may take to answer. */
const ANSWER_MS = 500;
/** How long a thread may take to start or to end. */
const THREAD_MS = 10_000;

/** What the threads write. It is never freed, because one that will not end may write later. */
const facts = new Struct(STRUCTS.fileFacts);

/** The caller closes the handle. */
function startThread(windows: Windows, routine: string, argument: Handle, flags = 0): Handle {
  const start = functionAddress(windows, "ntdll", routine);
  const thread = windows.kernel32().CreateThread(null, 0, start, argument, flags, null);
  if (thread === 0n) throw silentFailure("CreateThread");
  return thread;
}

/**
 * A native thread that runs no JavaScript. Its work is queued as asynchronous procedure calls
 * straight to Windows' own functions, which a new thread runs before its start routine (QueueUserAPC
 * in the manual). Those take no lock of this process, so ending the thread within one does no harm.
 */
class HelperThread {
  readonly #windows: Windows;
  readonly #handles: Handle[] = [];
  #thread = 0n;
  /** The thread waits for this between two jobs, and ends if it then finds none. */
  #go = 0n;
  #done = 0n;

  constructor(windows: Windows) {
    this.#windows = windows;
    try {
      this.#handles.push(this.#go = createEvent(windows));
      this.#handles.push(this.#done = createEvent(windows));
      this.#thread = startThread(windows, "RtlExitUserThread", 0n, C.CREATE_SUSPENDED);
      this.#queueReport();
      check(windows.ntdll().NtResumeThread(this.#thread, null), "NtResumeThread");
    } catch (error) {
      // The thread has not run, so it holds nothing.
      if (this.#thread !== 0n) windows.ntdll().NtTerminateThread(this.#thread, 0);
      this.close();
      throw error;
    }
    // A starting thread holds the loader's lock, so it must be ready before any call can time out.
    if (signalledWithin(windows, this.#done, THREAD_MS)) return;
    this.close();
    throw silentFailure("CreateThread");
  }

  /** False if the call has not returned in time. The thread has been ended then. */
  call(routine: string, first: bigint, second: bigint): boolean {
    const windows = this.#windows;
    this.#queue(functionAddress(windows, "kernel32", routine), first, second);
    this.#queueReport();
    windows.ntdll().NtSetEvent(this.#go, null);
    if (signalledWithin(windows, this.#done, ANSWER_MS)) return true;
    windows.ntdll().NtTerminateThread(this.#thread, 0);
    return false;
  }

  close(): void {
    const { NtSetEvent, NtClose } = this.#windows.ntdll();
    if (this.#thread !== 0n) {
      NtSetEvent(this.#go, null);
      const ended = signalledWithin(this.#windows, this.#thread, THREAD_MS);
      NtClose(this.#thread);
      // A thread that lingers may still use the events, whose numbers must not be given out again.
      if (!ended) return;
    }
    for (const handle of this.#handles) NtClose(handle);
  }

  #queue(routine: bigint, first: bigint, second = 0n): void {
    const status = this.#windows.ntdll().NtQueueApcThread(this.#thread, routine, first, second, 0);
    check(status, "NtQueueApcThread");
  }

  #queueReport(): void {
    this.#queue(functionAddress(this.#windows, "ntdll", "NtSetEvent"), this.#done);
    this.#queue(functionAddress(this.#windows, "ntdll", "NtWaitForSingleObject"), this.#go);
  }
}

export type ProbeResult = "stuck" | "directory" | "answered";

/** Tries files in turn on one thread, which starts with the first. */
export class FileProbe {
  readonly #windows: Windows;
  #helper: HelperThread | undefined;

  constructor(windows: Windows) {
    this.#windows = windows;
  }

  try(file: Handle): ProbeResult {
    this.#helper ??= new HelperThread(this.#windows);
    facts.set("attributes", 0);
    if (this.#helper.call("GetFileInformationByHandle", file, addressOf(facts.bytes))) {
      return facts.number("attributes") & C.FILE_ATTRIBUTE_DIRECTORY ? "directory" : "answered";
    }
    this.close();
    return "stuck";
  }

  close(): void {
    this.#helper?.close();
    this.#helper = undefined;
  }
}

/** Closing a file on which a byte range was locked also waits for the file object's lock. */
export function closeStuckFile(windows: Windows, file: Handle): void {
  windows.ntdll().NtClose(startThread(windows, "NtClose", file));
}
