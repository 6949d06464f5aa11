// The tables under /proc/net, as text.

import type { NetIoCounters } from "../../../types/network.ts";
import { formatIp } from "../../common/addresses.ts";
import type { LinuxAbi } from "../layouts.ts";
import { type InetTable, type KernelSocket, tcpStates, unixType } from "./socket.ts";

const END = "([0-9A-F]{8}|[0-9A-F]{32}):([0-9A-F]{4})";
/** Slot, both ends, state; then queues, timer, retransmits, user and timeout; then the inode. */
const INET_ROW = new RegExp(`^ *\\d+: ${END} ${END} ([0-9A-F]{2})(?: +\\S+){5} +(\\d+)`, "gm");

/** /proc/net/tcp, tcp6, udp or udp6. */
export function parseInetTable(
  abi: LinuxAbi,
  { family, type }: InetTable,
  text: string,
): KernelSocket[] {
  const states = tcpStates(abi);
  const bytes = new Uint8Array(16);
  const view = new DataView(bytes.buffer);

  // The kernel prints each four bytes of an address as a number in the machine's order.
  function endOf(address: string, port: string): KernelSocket["local"] {
    for (let at = 0; at < address.length; at += 8) {
      view.setUint32(at / 2, parseInt(address.slice(at, at + 8), 16), true);
    }
    return { address: formatIp(family, bytes), port: parseInt(port, 16) };
  }

  return Array.from(text.matchAll(INET_ROW), (row) => {
    const [, localAddress, localPort, remoteAddress, remotePort, state, inode] = row;
    return {
      inode: Number(inode),
      family,
      type,
      local: endOf(localAddress, localPort),
      remote: remotePort === "0000" ? null : endOf(remoteAddress, remotePort),
      state: type === "stream" ? states.get(parseInt(state, 16)) ?? null : null,
    };
  });
}

/** Up to the path: address, references, protocol and flags; type; state; inode. */
const UNIX_ROW = /\n[^\n:]+:(?: [0-9A-F]{8}){3} ([0-9A-F]{4}) [0-9A-F]{2} +(\d+)(?=[ \n])/g;

/** Paths are printed raw, so a path runs on over newlines until something looks like a row. */
export function parseUnixTable(abi: LinuxAbi, text: string): KernelSocket[] {
  const rows = [...text.matchAll(UNIX_ROW)];
  return rows.map((row, index): KernelSocket => {
    const end = rows[index + 1]?.index ?? text.length - 1;
    const address = text.slice(row.index + row[0].length + 1, end);
    return {
      inode: Number(row[2]),
      family: "unix",
      type: unixType(abi, parseInt(row[1], 16)),
      local: address === "" ? null : { address, port: null },
      remote: null,
      state: null,
    };
    // A row without an inode is a connection that waits for `accept`. sock_diag leaves those out.
  }).filter(({ inode }) => inode !== 0);
}

/** Each line of /proc/net/dev has a name, then eight figures for what came in and eight for what went out. */
export function parseInterfaces(text: string): NetIoCounters[] {
  return text.split("\n").flatMap((line) => {
    const row = /^ *([^ ]+): *(\d+(?: +\d+){11})/.exec(line);
    if (row === null) return [];
    const figures = row[2].split(/ +/).map(Number);
    const [bytesReceived, packetsReceived, errorsIn, dropsIn] = figures;
    const [bytesSent, packetsSent, errorsOut, dropsOut] = figures.slice(8);
    return {
      name: row[1],
      bytesSent,
      bytesReceived,
      packetsSent,
      packetsReceived,
      errorsIn,
      errorsOut,
      dropsIn,
      dropsOut,
    };
  });
}
