// Reading the kernel's process records, one or all.

import { Unsupported } from "../../errors.ts";
import { allocate } from "../../ffi/library.ts";
import { ownPid } from "../../runtime/host.ts";
import { Struct } from "../../ffi/struct.ts";
import type { ProcessStatus } from "../../types/process.ts";
import type { Bsd, Dialect } from "./context.ts";
import type { RecordKey } from "./layouts.ts";
import { type PidRecord, PidSubject, type RecordSource } from "./subject.ts";
import { unknownRecord } from "./sysctl.ts";

export interface ProcessRecord<Key extends string> extends PidRecord {
  readonly fields: Struct<Key | RecordKey>;
  /** This is "zombie" only when the exit is complete. `zombie` is true from its beginning. */
  readonly status: ProcessStatus;
  /** When the process started, in microseconds since 1970. */
  readonly start: number | null;
}

/** Looks up the names of users and terminals. The subjects of one scan share the answers. */
export interface Names {
  user(uid: number): string;
  terminal(device: bigint): string | null;
}

export class BsdSubject<Key extends string = never> extends PidSubject<ProcessRecord<Key>> {
  readonly names: Names;

  constructor(source: RecordSource<ProcessRecord<Key>>, record: ProcessRecord<Key>, names: Names) {
    super(source, record);
    this.names = names;
  }
}

/** An execve, or a step of the clock, is over well within this many tries. */
const TRIES = 50;

/** Repeats `read`, a millisecond apart, for as long as it finds the process inside execve. */
function retryDuringExec<T>(read: () => T, isInExec: (result: T) => boolean): T {
  let result = read();
  for (let tries = 1; tries < TRIES && isInExec(result); tries++) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    result = read();
  }
  return result;
}

/** Repeats a sysctl while it gives EBUSY, which means that its target is inside execve. */
export function retryWhileBusy<T extends Uint8Array | number>({ abi }: Bsd, call: () => T): T {
  return retryDuringExec(call, (result) => result === -abi.errnos.EBUSY);
}

export class Records<Key extends string> implements RecordSource<ProcessRecord<Key>> {
  readonly stampSlack: number | undefined;
  readonly #bsd: Bsd;
  readonly #dialect: Dialect<Key>;
  #buffer: Uint8Array | undefined;
  /** The last reading, which saves a call. It is checked again after every reply. */
  #bootTime: number | undefined;

  constructor(bsd: Bsd, dialect: Dialect<Key>) {
    this.stampSlack = dialect.stampSlack;
    this.#bsd = bsd;
    this.#dialect = dialect;
  }

  find(pid: number): ProcessRecord<Key> | null {
    return retryDuringExec(
      () => this.#findNow(pid),
      (record) => record !== null && record.start === null && !record.zombie,
    );
  }

  #findNow(pid: number): ProcessRecord<Key> | null {
    const { sysctl, abi } = this.#bsd;
    const { recordOf, recordSize, sizeField } = this.#dialect;
    const name = recordOf(pid);
    // The buffer has room to spare, so that a newer kernel's longer record is noticed.
    const buffer = this.#buffer ??= allocate(2 * recordSize);
    const [length, bootTime] = this.#underOneBootTime(() => sysctl.into(name, buffer));
    if (length === 0 || length === -abi.errnos.ESRCH) return null;
    if (length < 0) throw this.#error(name, length, pid);
    const [record] = this.#parse(buffer.slice(0, length), bootTime);
    if (record.pid === pid) return record;
    // Given a thread's ID, FreeBSD replies with its process.
    if (sizeField !== undefined) return null;
    throw this.#unknownLayout();
  }

  /** Every process, from one reply. */
  list(): ProcessRecord<Key>[] {
    const { everyRecord, losesStartDuringExec } = this.#dialect;
    const [reply, bootTime] = this.#underOneBootTime(() => this.#bsd.sysctl.tryRead(everyRecord));
    if (typeof reply === "number") throw this.#error(everyRecord, reply);
    const records = this.#parse(reply, bootTime);
    const self = ownPid();
    if (!records.some(({ pid }) => pid === self)) throw this.#unknownLayout();
    // A process that exits during the kernel's walk can show twice.
    const byPid = new Map<number, ProcessRecord<Key>>();
    for (const [index, listed] of records.entries()) {
      const mayBeInExec = losesStartDuringExec &&
        (listed.start === null ? !listed.zombie : listed.start === records[index - 1]?.start);
      const record = mayBeInExec ? this.find(listed.pid) : listed;
      if (record !== null) byPid.set(record.pid, record);
    }
    return [...byPid.values()];
  }

  /**
   * Gives a reply with the boot time that the kernel added to its start times. Setting the clock
   * moves the boot time, so the reply is read again unless that is the same before and after.
   */
  #underOneBootTime<T>(read: () => T): [reply: T, bootTime: number] {
    const { bootTime } = this.#dialect;
    if (!bootTime) return [read(), 0];
    for (let tries = 0; tries < TRIES; tries++) {
      const before = this.#bootTime ?? bootTime();
      const reply = read();
      this.#bootTime = bootTime();
      if (this.#bootTime === before) return [reply, before];
    }
    throw new Unsupported("Telling processes apart", "while the clock is set without pause");
  }

  #parse(reply: Uint8Array, bootTime: number): ProcessRecord<Key>[] {
    const { layout, recordSize, sizeField, exitingFlag, status: statusOf } = this.#dialect;
    const records: ProcessRecord<Key>[] = [];
    for (let at = 0; at < reply.length; at += recordSize) {
      if (at + recordSize > reply.length) throw unknownRecord(layout.cType, reply.length);
      const fields = new Struct(layout, reply, at);
      const size = sizeField === undefined ? recordSize : fields.number(sizeField);
      if (size !== recordSize) throw unknownRecord(layout.cType, size);
      const status = statusOf(fields);
      const start = fields.number("startSeconds") * 1e6 + fields.number("startMicros") || null;
      const pid = fields.number("pid");
      records.push({
        pid,
        // FreeBSD dates PID 0 later than its child init (proc0_post in init_main.c).
        stamp: pid === 0 ? 0 : start === null ? null : start - bootTime,
        zombie: status === "zombie" || (fields.number("flags") & exitingFlag) !== 0,
        fields,
        status,
        start,
      });
    }
    return records;
  }

  #error(name: readonly number[], result: number, pid?: number): Error {
    const { sysctl, abi } = this.#bsd;
    // OpenBSD refuses a record size above its own (sysctl_doproc in kern_sysctl.c).
    if (result === -abi.errnos.EINVAL) return this.#unknownLayout();
    return sysctl.error(name, result, { pid, action: "reading the process record" });
  }

  #unknownLayout(): Unsupported {
    const { cType } = this.#dialect.layout;
    return new Unsupported(cType, "on this kernel, whose reply does not have the known layout");
  }
}
