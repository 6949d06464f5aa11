// Reading the kernel's process records, one or all.

import { Unsupported } from "../../errors.ts";
import { allocate } from "../../ffi/library.ts";
import { ownPid } from "../../runtime/host.ts";
import { Struct } from "../../ffi/struct.ts";
import type { ProcessStatus } from "../../types/process.ts";
import type { Bsd, Dialect } from "./context.ts";
import type { RecordKey } from "./layouts.ts";
import type { Lookout, PidSubject, Sighting } from "./subject.ts";
import { unknownRecord } from "./sysctl.ts";

export interface ProcessRecord<Key extends string> extends Sighting {
  readonly fields: Struct<Key | RecordKey>;
  /** `zombie` is true from the moment that it begins to exit, and this says so once it has. */
  readonly status: ProcessStatus;
  /** In microseconds since 1970. */
  readonly start: number | null;
}

export type BsdSubject<Key extends string = never> = PidSubject<ProcessRecord<Key>>;

/** Neither a clock that is being set nor an execve keeps a reader out for this many tries. */
const TRIES = 50;

/** Repeats `read`, a millisecond apart, for as long as it finds the process inside execve. */
export function outlastExec<T>(read: () => T, isInExec: (result: T) => boolean, limit = TRIES): T {
  let result = read();
  for (let tries = 1; tries < limit && isInExec(result); tries++) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    result = read();
  }
  return result;
}

/** Repeats a sysctl about one process while it gives EBUSY, as it does during that one's execve. */
export function whenNotBusy<T extends Uint8Array | number>({ abi }: Bsd, call: () => T): T {
  return outlastExec(call, (result) => result === -abi.errnos.EBUSY);
}

export class Records<Key extends string> implements Lookout<ProcessRecord<Key>> {
  readonly stampSlack: number | undefined;
  readonly #bsd: Bsd;
  readonly #dialect: Dialect<Key>;
  #buffer: Uint8Array | undefined;
  /** As last read; never taken on trust. */
  #bootTime: number | undefined;

  constructor(bsd: Bsd, dialect: Dialect<Key>) {
    this.stampSlack = dialect.stampSlack;
    this.#bsd = bsd;
    this.#dialect = dialect;
  }

  find(pid: number): ProcessRecord<Key> | null {
    return outlastExec(
      () => this.#findNow(pid),
      (record) => record !== null && record.start === null && !record.zombie,
    );
  }

  #findNow(pid: number): ProcessRecord<Key> | null {
    const { sysctl, abi } = this.#bsd;
    const { recordOf, recordSize, sizeField } = this.#dialect;
    const name = recordOf(pid);
    // With room to spare, a record that has grown shows by its length.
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
    const { everyRecord, hidesExec } = this.#dialect;
    const [reply, bootTime] = this.#underOneBootTime(() => this.#bsd.sysctl.tryRead(everyRecord));
    if (typeof reply === "number") throw this.#error(everyRecord, reply);
    const records = this.#parse(reply, bootTime);
    const self = ownPid();
    if (!records.some(({ pid }) => pid === self)) throw this.#unknownLayout();
    // A process that exits during the kernel's walk can show twice.
    const byPid = new Map<number, ProcessRecord<Key>>();
    for (const [index, listed] of records.entries()) {
      const doubtful = hidesExec &&
        (listed.start === null ? !listed.zombie : listed.start === records[index - 1]?.start);
      const record = doubtful ? this.find(listed.pid) : listed;
      if (record !== null) byPid.set(record.pid, record);
    }
    return [...byPid.values()];
  }

  /** Setting the clock moves the boot time, so it must read the same before and after the reply. */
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
        // FreeBSD's kernel gives itself a later start than init, its child.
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
    // OpenBSD refuses a record size above its own.
    if (result === -abi.errnos.EINVAL) return this.#unknownLayout();
    return sysctl.error(name, result, { pid, action: "reading the process record" });
  }

  #unknownLayout(): Unsupported {
    const { cType } = this.#dialect.layout;
    return new Unsupported(cType, "on this kernel, whose reply does not have the known layout");
  }
}
