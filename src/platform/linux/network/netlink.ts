// One question to a netlink service of the kernel, and its answer (netlink(7)).

import { allocate } from "../../../ffi/library.ts";
import { readNumber, Struct } from "../../../ffi/struct.ts";
import { once } from "../../../memo.ts";
import { lastFailure, orNull } from "../../posix/errno.ts";
import type { Linux } from "../context.ts";
import type { LinuxAbi } from "../layouts.ts";

/** The kernel puts at most 32 KiB into one datagram. */
const datagram: () => Uint8Array = once(() => allocate(32 * 1024));

/** Receives the body of one message, which lies in `view` from `start` to `end`. */
export type MessageVisitor = (
  bytes: Uint8Array,
  view: DataView,
  start: number,
  end: number,
) => void;

/** Messages and attributes start at multiples of four. */
export function aligned(length: number): number {
  return Math.ceil(length / 4) * 4;
}

/** Visits the messages of one datagram, and tells how the dump stands after it. */
export function parseDatagram(
  abi: LinuxAbi,
  bytes: Uint8Array,
  visit: MessageVisitor,
): "more" | "done" | "failed" {
  const { NLMSG_DONE, NLMSG_ERROR, NLMSG_MIN_TYPE } = abi.constants;
  const { size, fields } = abi.structs.netlinkHeader;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let at = 0; at < bytes.length;) {
    const length = at + size <= bytes.length ? readNumber(view, fields.length, at) : 0;
    if (length < size || at + length > bytes.length) return "failed";
    const type = readNumber(view, fields.type, at);
    if (type === NLMSG_ERROR) return "failed";
    // A protocol whose module is missing ends its dump with an errno.
    if (type === NLMSG_DONE) {
      return length >= size + 4 && view.getInt32(at + size, true) < 0 ? "failed" : "done";
    }
    if (type >= NLMSG_MIN_TYPE) visit(bytes, view, at + size, at + length);
    at += aligned(length);
  }
  return bytes.length === 0 ? "failed" : "more";
}

/** Visits every reply to a dump request. False if the service is missing, or refused or broke off. */
export function dump(
  linux: Linux,
  request: Uint8Array,
  visit: MessageVisitor,
  { protocol, type }: { protocol: number; type: number } = {
    protocol: linux.abi.constants.NETLINK_SOCK_DIAG,
    type: linux.abi.constants.SOCK_DIAG_BY_FAMILY,
  },
): boolean {
  const { abi, libc } = linux;
  const { constants, structs: { netlinkHeader } } = abi;
  const { AF_NETLINK, SOCK_DGRAM, SOCK_CLOEXEC, MSG_DONTWAIT } = constants;
  const message = allocate(netlinkHeader.size + request.length);
  message.set(request, netlinkHeader.size);
  new Struct(netlinkHeader, message)
    .set("length", message.length)
    .set("type", type)
    .set("flags", constants.NLM_F_REQUEST | constants.NLM_F_DUMP);

  const { socket, write, recv, close } = libc().symbols;
  const fd = socket(AF_NETLINK, SOCK_DGRAM | SOCK_CLOEXEC, protocol);
  if (fd < 0) return orNull<boolean>(lastFailure(linux, "socket"), {}) ?? false;
  try {
    if (write(fd, message, message.length) < 0) return false;
    const bytes = datagram();
    while (true) {
      // The kernel queues the next datagram as it hands over one, so this never has to wait.
      const size = recv(fd, bytes, bytes.length, MSG_DONTWAIT);
      const progress = size < 0 ? "failed" : parseDatagram(abi, bytes.subarray(0, size), visit);
      if (progress !== "more") return progress === "done";
    }
  } finally {
    close(fd);
  }
}
