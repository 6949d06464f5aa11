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

/** How one system's processes differ, beyond its table. `Key` names its record's fields. */
export interface Dialect<Key extends string> {
  readonly layout: Layout<Key | RecordKey>;
  /** How long each record of a reply is. */
  readonly recordSize: number;
  /** The field in which a record states that length, if it does. */
  readonly sizeField?: Key;
  readonly everyRecord: Mib;
  recordOf(pid: number): Mib;
  argumentsOf(pid: number): Mib;
  environmentOf(pid: number): Mib;
  /** The strings of a reply to those two, where it has pointers into itself, at `address`. */
  skipToStrings?(reply: Uint8Array, address: bigint): Uint8Array;

  /** Where the kernel adds its boot time to each start as it replies: that, in microseconds. */
  bootTime?(): number;
  readonly stampSlack?: number;
  /** Whether a process inside execve shows without its start, or with its neighbour's. */
  readonly hidesExec?: boolean;

  /** Bits of the field `flags`. */
  readonly kernelFlag: number;
  readonly exitingFlag: number;
  /** Where the kernel cuts a name, in bytes. */
  readonly nameLength: number;
  readonly lastSignal?: number;
  /** Those that the C library keeps for itself. */
  readonly internalSignals: readonly number[];

  status(record: Struct<Key | RecordKey>): ProcessStatus;
  mappedBytes(record: Struct<Key | RecordKey>): number;
  devname(device: bigint, type: number, name: Uint8Array): void;
}
