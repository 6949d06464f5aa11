import type { Layout, Struct } from "../../ffi/struct.ts";
import type { Library } from "../../ffi/symbols.ts";
import { once } from "../../memo.ts";
import type { ProcessStatus } from "../../types/process.ts";
import type { Posix } from "../posix/layouts.ts";
import { pageSize } from "../posix/resource.ts";
import type { KqueueHost } from "./kqueue.ts";
import type { BsdAbi, RecordKey } from "./layouts.ts";
import type { BSD_SYMBOLS } from "./symbols.ts";
import { Sysctl, type SysctlHost } from "./sysctl.ts";

type BsdLibc =
  & ReturnType<Posix["libc"]>
  & ReturnType<KqueueHost["libc"]>
  & ReturnType<SysctlHost["libc"]>
  & Library<typeof BSD_SYMBOLS>;

/** What every part of a backend is given. The clocks, too, are read through the library. */
export interface Bsd<Libc extends BsdLibc = BsdLibc, Abi extends BsdAbi = BsdAbi> {
  readonly abi: Abi;
  readonly libc: () => Libc;
  readonly sysctl: Sysctl;
  pageSize(): number;
}

export function bsdContext<Libc extends BsdLibc, Abi extends BsdAbi>(
  abi: Abi,
  libc: () => Libc,
): Bsd<Libc, Abi> {
  const host = { abi, libc };
  return { ...host, sysctl: new Sysctl(host), pageSize: once(() => pageSize(host)) };
}

type Mib = readonly number[];

/** How to read one system's processes, where its layouts do not say. `Key` names its record's fields. */
export interface Dialect<Key extends string> {
  readonly layout: Layout<Key | RecordKey>;
  /** The length of each record in a reply. */
  readonly recordSize: number;
  /** The field in which a record states that length, if it does. */
  readonly sizeField?: Key;
  /** The sysctl names for all records, and for the record and the strings of one process. */
  readonly everyRecord: Mib;
  recordOf(pid: number): Mib;
  argumentsOf(pid: number): Mib;
  environmentOf(pid: number): Mib;
  /** Drops the pointers that precede the strings in a reply, which was written at `address`. */
  skipToStrings?(reply: Uint8Array, address: bigint): Uint8Array;

  /** The boot time in microseconds, for a kernel that adds it to each start time as it replies. */
  bootTime?(): number;
  readonly stampSlack?: number;
  /**
   * Whether a process inside execve has no start time, or that of the record before it. NetBSD
   * fills such a record as it does a zombie's (sysctl_doeproc in kern_proc.c).
   */
  readonly losesStartDuringExec?: boolean;

  /** The bits of `flags` that mark a process of the kernel's own, and one that is exiting. */
  readonly kernelFlag: number;
  readonly exitingFlag: number;
  /** The length in bytes at which the kernel cuts a name. */
  readonly nameLength: number;
  readonly lastSignal?: number;
  /** The signals that the C library keeps for itself. */
  readonly internalSignals: readonly number[];

  status(record: Struct<Key | RecordKey>): ProcessStatus;
  mappedBytes(record: Struct<Key | RecordKey>): number;
  devname(device: bigint, type: number, name: Uint8Array): void;
}
