// Network interfaces through getifaddrs(3), as macOS and the BSDs have it.

import { readMemory } from "../../ffi/library.ts";
import { bytes, type Layout, layout, Struct, u32, u64, u8 } from "../../ffi/struct.ts";
import type { Bound, SymbolTable } from "../../ffi/symbols.ts";
import { decode } from "../../ffi/text.ts";
import type { InterfaceAddress, NetInterface } from "../../types/network.ts";
import { formatIp, formatIpv4 } from "../common/addresses.ts";
import { errnoError } from "../posix/errno.ts";
import type { PosixAbi } from "../posix/layouts.ts";

export const INTERFACE_SYMBOLS = {
  // struct ifaddrs **
  getifaddrs: { parameters: ["buffer"], result: "i32" },
  freeifaddrs: { parameters: ["usize"], result: "void" },
} as const satisfies SymbolTable;

/** These are the same on every system, which AF_INET6 is not. */
export const INTERFACE_CONSTANTS = {
  AF_INET: 2,
  AF_LINK: 18,
  IFF_UP: 0x1,
  IFF_BROADCAST: 0x2,
  IFF_LOOPBACK: 0x8,
  IFF_RUNNING: 0x40,
} as const;

type EntryKey = "next" | "name" | "flags" | "address" | "netmask" | "broadcast" | "data";

export interface InterfaceStructs {
  readonly ifaddrs: Layout<EntryKey>;
  readonly sockaddr: Layout<"length" | "family">;
  readonly ipv4Address: Layout<"address">;
  readonly ipv6Address: Layout<"address">;
  readonly linkAddress: Layout<"nameLength" | "addressLength" | "data">;
}

/** The layouts differ between the systems in the sizes of these two structs only. */
export function interfaceStructs(size: { ifaddrs: number; sockaddr_dl: number }): InterfaceStructs {
  return {
    ifaddrs: layout("struct ifaddrs", size.ifaddrs, {
      next: u64(0, "ifa_next"),
      name: u64(8, "ifa_name"),
      flags: u32(16, "ifa_flags"),
      address: u64(24, "ifa_addr"),
      netmask: u64(32, "ifa_netmask"),
      broadcast: u64(40, "ifa_dstaddr"),
      data: u64(48, "ifa_data"),
    }),
    sockaddr: layout("struct sockaddr", 16, {
      length: u8(0, "sa_len"),
      family: u8(1, "sa_family"),
    }),
    ipv4Address: layout("struct sockaddr_in", 16, { address: bytes(4, 4, "sin_addr") }),
    ipv6Address: layout("struct sockaddr_in6", 28, { address: bytes(8, 16, "sin6_addr") }),
    linkAddress: layout("struct sockaddr_dl", size.sockaddr_dl, {
      nameLength: u8(5, "sdl_nlen"),
      addressLength: u8(6, "sdl_alen"),
      data: u8(8, "sdl_data[0]"),
    }),
  };
}

/** `Key` names the fields of the system's `struct if_data`. */
export interface InterfaceHost<Key extends string = never> {
  readonly abi: PosixAbi & {
    readonly constants: { readonly AF_INET6: number };
    readonly structs: InterfaceStructs & { readonly if_data: Layout<Key | "mtu" | "baudrate"> };
  };
  libc(): { symbols: Bound<typeof INTERFACE_SYMBOLS>; errno(): number };
}

export interface ListedInterface<Key extends string> {
  /** `up` goes by the flags alone, and `duplex` is null: the rest takes a call of its own. */
  readonly facts: NetInterface;
  /** Null for an interface that is listed without a link-level address. */
  data: Struct<Key | "mtu" | "baudrate"> | null;
}

const { AF_INET, AF_LINK, IFF_UP, IFF_BROADCAST, IFF_LOOPBACK, IFF_RUNNING } = INTERFACE_CONSTANTS;

const ATTEMPTS = 5;

/** Room for any socket address, whose length is one byte, and any range that it can describe. */
const SOCKADDR_ROOM = 1024;

/**
 * Copies a socket address and pads it with zeros. The kernel cuts a netmask after its last byte
 * that is not zero, so only `sa_len` bytes may be read (in_socktrim in netinet/in.c).
 */
function readSockaddr(address: bigint): Uint8Array {
  const padded = new Uint8Array(SOCKADDR_ROOM);
  if (address !== 0n) padded.set(readMemory(address, readMemory(address, 1)[0]));
  return padded;
}

/** Reads byte by byte, since the last name ends the list's memory. */
function readName(address: bigint): string {
  const name: number[] = [];
  for (let at = address;; at++) {
    const [byte] = readMemory(at, 1);
    if (byte === 0) return decode(Uint8Array.from(name));
    name.push(byte);
  }
}

/** Counts the ones that a netmask begins with. */
export function prefixLength(mask: Uint8Array): number {
  const whole = mask.findIndex((byte) => byte !== 0xff);
  return whole < 0 ? 8 * mask.length : 8 * whole + Math.clz32(~mask[whole] << 24);
}

/** The kernel keeps a link-local address's zone in its second group (netinet6/scope6.c). */
function withoutZone(ipv6: Uint8Array): Uint8Array {
  const isLinkLocal = ipv6[0] === 0xfe && (ipv6[1] & 0xc0) === 0x80;
  return isLinkLocal ? ipv6.fill(0, 2, 4) : ipv6;
}

function ipAddress(
  structs: InterfaceStructs,
  entry: Struct<EntryKey>,
  family: InterfaceAddress["family"],
): InterfaceAddress {
  const sockaddr = family === "ipv4" ? structs.ipv4Address : structs.ipv6Address;
  const read = (key: EntryKey): Uint8Array =>
    new Struct(sockaddr, readSockaddr(entry.bigint(key))).raw("address");
  const address = family === "ipv4" ? read("address") : withoutZone(read("address"));
  // Without IFF_BROADCAST, the same member holds the far end of a point-to-point link.
  const broadcast = family === "ipv4" && entry.number("flags") & IFF_BROADCAST
    ? read("broadcast")
    : null;
  return {
    family,
    address: formatIp(family, address),
    prefixLength: prefixLength(read("netmask")),
    broadcast: broadcast?.some((byte) => byte !== 0) ? formatIpv4(broadcast) : null,
  };
}

/** The hardware address follows the name, and may run past the end of the struct. */
export function macAddress({ linkAddress }: InterfaceStructs, sockaddr: Uint8Array): string | null {
  const link = new Struct(linkAddress, sockaddr);
  const start = linkAddress.fields.data.offset + link.number("nameLength");
  const mac = [...sockaddr.subarray(start, start + link.number("addressLength"))];
  if (mac.every((byte) => byte === 0)) return null;
  return mac.map((byte) => byte.toString(16).padStart(2, "0")).join(":");
}

function bareInterface(name: string, flags: number): NetInterface {
  return {
    name,
    up: (flags & IFF_UP) !== 0 && (flags & IFF_RUNNING) !== 0,
    loopback: (flags & IFF_LOOPBACK) !== 0,
    mtu: null,
    speed: null,
    duplex: null,
    mac: null,
    addresses: [],
  };
}

function takeEntry<Key extends string>(
  { constants, structs }: InterfaceHost<Key>["abi"],
  entry: Struct<EntryKey>,
  listed: ListedInterface<Key>,
): void {
  const { facts } = listed;
  const sockaddr = readSockaddr(entry.bigint("address"));
  const family = new Struct(structs.sockaddr, sockaddr).number("family");
  if (family === AF_INET) facts.addresses.push(ipAddress(structs, entry, "ipv4"));
  if (family === constants.AF_INET6) facts.addresses.push(ipAddress(structs, entry, "ipv6"));
  // Only a link-level entry has the whole interface's figures. NetBSD may list several.
  if (family !== AF_LINK || listed.data !== null || entry.bigint("data") === 0n) return;
  listed.data = new Struct(structs.if_data, readMemory(entry.bigint("data"), structs.if_data.size));
  facts.mac = macAddress(structs, sockaddr);
  facts.mtu = listed.data.number("mtu") || null;
  facts.speed = listed.data.number("baudrate") || null;
}

/**
 * The getifaddrs.c of OpenBSD and NetBSD sizes the list and then reads it, and fails with ENOMEM
 * if an address was added in between.
 */
function firstEntry({ abi, libc }: InterfaceHost): bigint {
  const head = new BigUint64Array(new ArrayBuffer(8));
  for (let attempt = 1;; attempt++) {
    if (libc().symbols.getifaddrs(new Uint8Array(head.buffer)) === 0) return head[0];
    const errno = libc().errno();
    if (errno !== abi.errnos.ENOMEM || attempt === ATTEMPTS) {
      throw errnoError(abi, errno, "getifaddrs");
    }
  }
}

/** Every interface, in the kernel's order. */
export function listInterfaces<Key extends string>(
  host: InterfaceHost<Key>,
): ListedInterface<Key>[] {
  const { abi, libc } = host;
  const { ifaddrs } = abi.structs;
  const head = firstEntry(host);
  const byName = new Map<string, ListedInterface<Key>>();
  try {
    for (let address = head; address !== 0n;) {
      const entry = new Struct(ifaddrs, readMemory(address, ifaddrs.size));
      const name = readName(entry.bigint("name"));
      const listed = byName.get(name) ??
        { facts: bareInterface(name, entry.number("flags")), data: null };
      byName.set(name, listed);
      takeEntry(abi, entry, listed);
      address = entry.bigint("next");
    }
  } finally {
    // NetBSD's freeifaddrs asserts that the list is not empty.
    if (head !== 0n) libc().symbols.freeifaddrs(head);
  }
  return [...byName.values()];
}
