// The interfaces of FreeBSD, OpenBSD and NetBSD: their links and their traffic.

import { type Layout, Struct } from "../../ffi/struct.ts";
import { encodeCString } from "../../ffi/text.ts";
import type { NetInterface, NetIoCounters } from "../../types/network.ts";
import { lastFailure, orNull } from "../posix/errno.ts";
import type { Bsd } from "./context.ts";
import { listInterfaces } from "./interfaces.ts";
import type { TrafficKey } from "./layouts.ts";

/** Null for an interface that has no media, such as a tunnel (ifmedia(4)). */
function duplexOf(bsd: Bsd, socket: number, name: string): NetInterface["duplex"] {
  const { SIOCGIFMEDIA, IFM_FDX, IFM_HDX } = bsd.abi.constants;
  const request = new Struct(bsd.abi.structs.ifmediareq);
  request.raw("name").set(encodeCString(name).subarray(0, request.raw("name").length));
  if (bsd.libc().symbols.ioctl(socket, SIOCGIFMEDIA, request.bytes) < 0) return null;
  const media = request.bigint("active");
  return media & BigInt(IFM_FDX) ? "full" : media & BigInt(IFM_HDX) ? "half" : null;
}

/**
 * Any socket takes the requests of netintro(4); this one is never bound or connected. A jail or a
 * kernel without IPv4 refuses AF_INET, and FreeBSD's ifconfig.c then takes a local socket too.
 * `use` is given null where neither can be had.
 */
function withSocket<T>(bsd: Bsd, use: (socket: number | null) => T): T {
  const { AF_INET, AF_UNIX, SOCK_DGRAM, SOCK_CLOEXEC } = bsd.abi.constants;
  const { socket, close } = bsd.libc().symbols;
  const open = (family: number): number | null => {
    const fd = socket(family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    return fd < 0 ? orNull<number>(lastFailure(bsd, "socket"), {}) : fd;
  };
  const fd = open(AF_INET) ?? open(AF_UNIX);
  try {
    return use(fd);
  } finally {
    if (fd !== null) close(fd);
  }
}

export function netInterfaces(bsd: Bsd): NetInterface[] {
  const { LINK_STATE_UNKNOWN, LINK_STATE_UP } = bsd.abi.constants;
  const interfaces = listInterfaces(bsd);
  return withSocket(bsd, (socket) =>
    interfaces.map(({ facts, data }) => {
      // IFF_RUNNING stays set when the cable is pulled. The test is LINK_STATE_IS_UP in net/if.h.
      const state = data?.number("linkState") ?? LINK_STATE_UNKNOWN;
      const up = facts.up && (state === LINK_STATE_UNKNOWN || state >= LINK_STATE_UP);
      if (!up) return { ...facts, up, speed: null };
      return { ...facts, duplex: socket === null ? null : duplexOf(bsd, socket, facts.name) };
    }));
}

/** `dropsOut` reads the one figure that the systems keep in different places. */
export function netIoCounters<Key extends string>(
  bsd: Bsd & { abi: { structs: { if_data: Layout<Key> } } },
  dropsOut: (name: string, data: Struct<Key>) => number,
): NetIoCounters[] {
  return listInterfaces<Key | TrafficKey>(bsd).flatMap(({ facts: { name }, data }) =>
    data === null ? [] : {
      name,
      bytesSent: data.number("bytesSent"),
      bytesReceived: data.number("bytesReceived"),
      packetsSent: data.number("packetsSent"),
      packetsReceived: data.number("packetsReceived"),
      errorsIn: data.number("errorsIn"),
      errorsOut: data.number("errorsOut"),
      dropsIn: data.number("dropsIn"),
      dropsOut: dropsOut(name, data),
    }
  );
}
