// A socket as the kernel's tables have it, whichever way they were read.

import type { Connection } from "../../../types/network.ts";
import type { LinuxAbi } from "../layouts.ts";

export interface KernelSocket extends Omit<Connection, "pid" | "fd"> {
  /** The number in its descriptors' links. 0 where it has none: before `accept`, after `close`. */
  inode: number;
}

/** The kernel keeps one table for each of these. */
export interface InetTable {
  family: "ipv4" | "ipv6";
  type: "stream" | "datagram";
}

const TCP_STATES = {
  TCP_ESTABLISHED: "established",
  TCP_SYN_SENT: "syn-sent",
  TCP_SYN_RECV: "syn-received",
  TCP_FIN_WAIT1: "fin-wait-1",
  TCP_FIN_WAIT2: "fin-wait-2",
  TCP_TIME_WAIT: "time-wait",
  TCP_CLOSE: "closed",
  TCP_CLOSE_WAIT: "close-wait",
  TCP_LAST_ACK: "last-ack",
  TCP_LISTEN: "listen",
  TCP_CLOSING: "closing",
} as const;

/** The states' names by the kernel's numbers. */
export function tcpStates({ constants }: LinuxAbi): Map<number, string> {
  const macros = Object.keys(TCP_STATES) as (keyof typeof TCP_STATES)[];
  return new Map(macros.map((macro) => [constants[macro], TCP_STATES[macro]]));
}

/** The kernel turns a raw Unix socket into a datagram one, so there are only these three. */
export function unixType({ constants }: LinuxAbi, type: number): Connection["type"] {
  if (type === constants.SOCK_STREAM) return "stream";
  return type === constants.SOCK_SEQPACKET ? "seqpacket" : "datagram";
}
