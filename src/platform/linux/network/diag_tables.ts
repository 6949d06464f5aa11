// The socket tables by way of sock_diag(7): exact, and filtered by the kernel.

import { readNumber, Struct } from "../../../ffi/struct.ts";
import { decode, decodeCString } from "../../../ffi/text.ts";
import { formatIp } from "../../common/addresses.ts";
import type { Linux } from "../context.ts";
import type { LinuxAbi } from "../layouts.ts";
import { aligned, dump, type MessageVisitor } from "./netlink.ts";
import { type InetTable, type KernelSocket, tcpStates, unixType } from "./socket.ts";

/** Collects the sockets of a dump's messages. */
export interface ReplyParser {
  visit: MessageVisitor;
  sockets(): KernelSocket[];
}

export function inetReplyParser(abi: LinuxAbi, { family, type }: InetTable): ReplyParser {
  const { size, fields } = abi.structs.inetReply;
  const states = tcpStates(abi);
  const sockets: KernelSocket[] = [];
  return {
    visit(bytes, view, start, end) {
      if (end - start < size) return;
      const remotePort = view.getUint16(start + fields.remotePort.offset);
      sockets.push({
        inode: readNumber(view, fields.inode, start),
        family,
        type,
        local: {
          address: formatIp(family, bytes, start + fields.localAddress.offset),
          port: view.getUint16(start + fields.localPort.offset),
        },
        remote: remotePort === 0 ? null : {
          address: formatIp(family, bytes, start + fields.remoteAddress.offset),
          port: remotePort,
        },
        state: type === "stream" ? states.get(readNumber(view, fields.state, start)) ?? null : null,
      });
    },
    sockets: () => sockets,
  };
}

/** A name that starts with NUL is abstract; each NUL in it shows as "@", as in /proc and ss(8). */
function unixName(bytes: Uint8Array, start: number, end: number): string {
  if (bytes[start] !== 0) return decodeCString(bytes, start, end);
  return decode(bytes, start, end).replaceAll("\0", "@");
}

export function unixReplyParser(abi: LinuxAbi): ReplyParser {
  const { UNIX_DIAG_NAME, UNIX_DIAG_PEER } = abi.constants;
  const { unixReply: reply, netlinkAttribute: attribute } = abi.structs;
  const found = new Map<number, { type: number; name?: string; peer?: number }>();

  function endOf(inode: number | undefined): KernelSocket["local"] {
    const address = inode === undefined ? undefined : found.get(inode)?.name;
    return address ? { address, port: null } : null;
  }

  return {
    visit(bytes, view, start, end) {
      if (end - start < reply.size) return;
      let name, peer;
      for (let at = start + reply.size; at + attribute.size <= end;) {
        const length = readNumber(view, attribute.fields.length, at);
        if (length < attribute.size || at + length > end) break;
        const type = readNumber(view, attribute.fields.type, at);
        const value = at + attribute.size;
        if (type === UNIX_DIAG_NAME) name = unixName(bytes, value, at + length);
        if (type === UNIX_DIAG_PEER && value + 4 <= at + length) peer = view.getUint32(value, true);
        at += aligned(length);
      }
      const type = readNumber(view, reply.fields.type, start);
      found.set(readNumber(view, reply.fields.inode, start), { type, name, peer });
    },
    sockets: () =>
      Array.from(found, ([inode, { type, peer }]) => ({
        inode,
        family: "unix",
        type: unixType(abi, type),
        local: endOf(inode),
        remote: endOf(peer),
        state: null,
      })),
  };
}

/** The mask of the states that /proc shows too. Newer kernels have one more, for bound sockets. */
function everyState(abi: LinuxAbi): number {
  return [...tcpStates(abi).keys()].reduce((mask, state) => mask | 1 << state, 0);
}

/** With `port`, only the sockets that occupy it. Null if the service does not answer. */
export function diagInetTable(
  linux: Linux,
  table: InetTable,
  port?: number,
): KernelSocket[] | null {
  const { abi } = linux;
  const { AF_INET, AF_INET6, IPPROTO_TCP, IPPROTO_UDP, TCP_LISTEN } = abi.constants;
  const isTcp = table.type === "stream";
  const request = new Struct(abi.structs.inetRequest)
    .set("family", table.family === "ipv4" ? AF_INET : AF_INET6)
    .set("protocol", isTcp ? IPPROTO_TCP : IPPROTO_UDP)
    .set("states", isTcp && port !== undefined ? 1 << TCP_LISTEN : everyState(abi));
  request.view.setUint16(abi.structs.inetRequest.fields.localPort.offset, port ?? 0);
  const parser = inetReplyParser(abi, table);
  return dump(linux, request.bytes, parser.visit) ? parser.sockets() : null;
}

/** Null if the service does not answer. */
export function diagUnixTable(linux: Linux): KernelSocket[] | null {
  const { abi } = linux;
  const { AF_UNIX, UDIAG_SHOW_NAME, UDIAG_SHOW_PEER } = abi.constants;
  const request = new Struct(abi.structs.unixRequest)
    .set("family", AF_UNIX)
    .set("states", everyState(abi))
    .set("show", UDIAG_SHOW_NAME | UDIAG_SHOW_PEER);
  const parser = unixReplyParser(abi);
  return dump(linux, request.bytes, parser.visit) ? parser.sockets() : null;
}
