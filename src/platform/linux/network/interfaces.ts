// The interfaces of the caller's network. /sys/class/net shows those of the namespace that mounted
// it, which may be another, so this asks through sockets alone (rtnetlink(7)).

import { Unsupported } from "../../../errors.ts";
import { addressOf } from "../../../ffi/library.ts";
import { type Layout, readNumber, Struct } from "../../../ffi/struct.ts";
import { decodeCString } from "../../../ffi/text.ts";
import type { InterfaceAddress, NetInterface } from "../../../types/network.ts";
import { formatIp, formatIpv4 } from "../../common/addresses.ts";
import { lastFailure, orNull } from "../../posix/errno.ts";
import type { Linux } from "../context.ts";
import type { LinuxAbi } from "../layouts.ts";
import { aligned, dump } from "./netlink.ts";
import { ROUTE_ABI } from "./route_layouts.ts";

const { constants: C, structs: STRUCTS } = ROUTE_ABI;

/** Their hardware address is the IP address of the tunnel's end. */
const TUNNELS = [C.ARPHRD_TUNNEL, C.ARPHRD_TUNNEL6, C.ARPHRD_SIT, C.ARPHRD_IPGRE, C.ARPHRD_IP6GRE];

interface Link {
  index: number;
  /** The name as the kernel has it, which need not be UTF-8. */
  rawName: Uint8Array;
  description: NetInterface;
}

/** The attributes that follow a message's fixed part, by their type. */
function attributesOf(abi: LinuxAbi, message: Uint8Array, head: Layout): Map<number, Uint8Array> {
  const { size, fields } = abi.structs.netlinkAttribute;
  const view = new DataView(message.buffer, message.byteOffset, message.length);
  const attributes = new Map<number, Uint8Array>();
  for (let at = head.size; at + size <= message.length;) {
    const length = readNumber(view, fields.length, at);
    if (length < size || at + length > message.length) break;
    attributes.set(readNumber(view, fields.type, at), message.subarray(at + size, at + length));
    at += aligned(length);
  }
  return attributes;
}

export function parseLink(abi: LinuxAbi, message: Uint8Array): Link | null {
  const attributes = attributesOf(abi, message, STRUCTS.link);
  const rawName = attributes.get(C.IFLA_IFNAME)?.subarray(0, STRUCTS.request.fields.name.count - 1);
  if (rawName === undefined) return null;
  const head = new Struct(STRUCTS.link, message);
  const flags = head.number("flags");
  const mtu = attributes.get(C.IFLA_MTU);
  const mac = TUNNELS.includes(head.number("type")) ? undefined : attributes.get(C.IFLA_ADDRESS);
  const description: NetInterface = {
    name: decodeCString(rawName),
    up: (flags & C.IFF_UP) !== 0 && (flags & C.IFF_RUNNING) !== 0,
    loopback: (flags & C.IFF_LOOPBACK) !== 0,
    mtu: mtu?.length === 4 ? new Uint32Array(mtu.slice().buffer)[0] || null : null,
    speed: null,
    duplex: null,
    mac: mac?.some(Boolean)
      ? Array.from(mac, (byte) => byte.toString(16).padStart(2, "0")).join(":")
      : null,
    addresses: [],
  };
  return { index: head.number("index"), rawName, description };
}

export function parseAddress(
  abi: LinuxAbi,
  message: Uint8Array,
): { index: number; address: InterfaceAddress } | null {
  const attributes = attributesOf(abi, message, STRUCTS.address);
  // On a point-to-point link, IFA_ADDRESS is the other end (linux/if_addr.h).
  const own = attributes.get(C.IFA_LOCAL) ?? attributes.get(C.IFA_ADDRESS);
  if (own === undefined) return null;
  const head = new Struct(STRUCTS.address, message);
  const isIpv4 = head.number("family") === abi.constants.AF_INET && own.length === 4;
  const isIpv6 = head.number("family") === abi.constants.AF_INET6 && own.length === 16;
  if (!isIpv4 && !isIpv6) return null;
  const family = isIpv4 ? "ipv4" : "ipv6";
  const broadcast = attributes.get(C.IFA_BROADCAST);
  const address: InterfaceAddress = {
    family,
    address: formatIp(family, own),
    prefixLength: head.number("prefixLength"),
    broadcast: isIpv4 && broadcast?.length === 4 ? formatIpv4(broadcast) : null,
  };
  return { index: head.number("index"), address };
}

function listMessages(linux: Linux, type: number, head: Layout): Uint8Array[] {
  const messages: Uint8Array[] = [];
  const answered = dump(
    linux,
    new Uint8Array(head.size),
    (bytes, _, start, end) => messages.push(bytes.slice(start, end)),
    { protocol: C.NETLINK_ROUTE, type },
  );
  if (!answered) throw new Unsupported("netInterfaces", "here: the kernel refuses netlink sockets");
  return messages;
}

/** Any socket takes the ioctl. A driver that has no such settings refuses it. */
function addSpeeds(linux: Linux, links: Link[]): void {
  const { AF_UNIX, SOCK_DGRAM, SOCK_CLOEXEC } = linux.abi.constants;
  const { socket, ioctl, close } = linux.libc().symbols;
  const fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  if (fd < 0) return void orNull(lastFailure(linux, "socket"), {});
  for (const { rawName, description } of links) {
    const settings = new Struct(STRUCTS.settings).set("command", C.ETHTOOL_GSET);
    const request = new Struct(STRUCTS.request).set("data", addressOf(settings.bytes));
    request.raw("name").set(rawName);
    if (ioctl(fd, C.SIOCETHTOOL, request.bytes) < 0) continue;
    // SPEED_UNKNOWN is -1, and some drivers fill only its low half.
    const megabits = settings.number("speedHigh") << 16 | settings.number("speedLow");
    description.speed = megabits > 0 && megabits !== 0xffff ? megabits * 1e6 : null;
    const duplex = settings.number("duplex");
    description.duplex = duplex === C.DUPLEX_FULL
      ? "full"
      : duplex === C.DUPLEX_HALF
      ? "half"
      : null;
  }
  close(fd);
}

export function netInterfaces(linux: Linux): NetInterface[] {
  const links = new Map<number, Link>();
  for (const message of listMessages(linux, C.RTM_GETLINK, STRUCTS.link)) {
    const link = parseLink(linux.abi, message);
    if (link) links.set(link.index, link);
  }
  for (const message of listMessages(linux, C.RTM_GETADDR, STRUCTS.address)) {
    const found = parseAddress(linux.abi, message);
    if (found) links.get(found.index)?.description.addresses.push(found.address);
  }
  const ordered = [...links.values()].sort((a, b) => a.index - b.index);
  // Without a link, a driver gives its best speed or its last one (linux/ethtool.h).
  addSpeeds(linux, ordered.filter(({ description }) => description.up));
  return ordered.map(({ description }) => description);
}
