// Every process and thread, from one call that needs no access to any of them.

import { readNumber, Struct } from "../../../ffi/struct.ts";
import { toMicroseconds } from "../clocks.ts";
import { C } from "../constants.ts";
import type { Windows } from "../context.ts";
import { STRUCTS } from "../layouts.ts";
import { queryGrowing, records, stringIn } from "../native.ts";
import { check } from "../status.ts";

export type ThreadRecord = Struct<keyof typeof STRUCTS.thread.fields>;

/** Null for the kernel's first processes, whose creation time reads 0. */
export function stampOf(created: bigint): number | null {
  return created === 0n ? null : toMicroseconds(created);
}

/** One process in a snapshot. */
export class Entry extends Struct<keyof typeof STRUCTS.process.fields> {
  readonly #snapshot: Uint8Array;
  readonly #offset: number;

  constructor(snapshot: Uint8Array, offset: number) {
    super(STRUCTS.process, snapshot, offset);
    this.#snapshot = snapshot;
    this.#offset = offset;
  }

  stamp(): number | null {
    return stampOf(this.bigint("created"));
  }

  name(): string {
    return stringIn(this.#snapshot, this.raw("name"));
  }

  extras(): Struct<keyof typeof STRUCTS.processExtras.fields> {
    return new Struct(STRUCTS.processExtras, this.bytes);
  }

  /** Oldest first. */
  threads(): ThreadRecord[] {
    const start = this.#offset + STRUCTS.process.size;
    return records(STRUCTS.thread, this.#snapshot, this.number("threads"), start);
  }
}

export class Snapshot {
  /** A call with too little room costs as much as one that succeeds, so the size is remembered. */
  static #size = 2 ** 16;
  readonly #bytes: Uint8Array;
  readonly #offsets = new Map<number, number>();

  constructor(windows: Windows) {
    const { NtQuerySystemInformation } = windows.ntdll();
    const { status, bytes } = queryGrowing(
      Snapshot.#size,
      (...output) => NtQuerySystemInformation(C.SystemProcessInformation, ...output),
    );
    check(status, "NtQuerySystemInformation");
    Snapshot.#size = bytes.buffer.byteLength;
    this.#bytes = bytes;
    const view = new DataView(bytes.buffer);
    const { pid, next } = STRUCTS.process.fields;
    for (let at = 0; at < bytes.length; at += readNumber(view, next, at) || bytes.length) {
      this.#offsets.set(readNumber(view, pid, at), at);
    }
  }

  pids(): number[] {
    return [...this.#offsets.keys()];
  }

  entry(pid: number): Entry | undefined {
    const offset = this.#offsets.get(pid);
    return offset === undefined ? undefined : new Entry(this.#bytes, offset);
  }
}

/** The age at which a listing's snapshot is replaced. That is three ticks of Windows' clock. */
const LISTING_SNAPSHOT_MS = 50;

const listings = new WeakMap<Windows, { snapshot: Snapshot; takenAt: number }>();

/**
 * A loop over `processIter()` asks for several facts of each process, and for one that cannot be
 * opened each would take a snapshot of all. So the listing's snapshot serves those processes, but
 * only until the caller yields.
 */
export function shareWithListing(windows: Windows, snapshot: Snapshot): void {
  if (!listings.has(windows)) queueMicrotask(() => listings.delete(windows));
  listings.set(windows, { snapshot, takenAt: performance.now() });
}

/** Undefined unless a listing is under way. */
export function listingSnapshot(windows: Windows): Snapshot | undefined {
  const listing = listings.get(windows);
  if (listing && performance.now() - listing.takenAt > LISTING_SNAPSHOT_MS) {
    shareWithListing(windows, new Snapshot(windows));
  }
  return listings.get(windows)?.snapshot;
}
