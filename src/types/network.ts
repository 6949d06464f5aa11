/** Which sockets to list. "inet" is TCP and UDP; a final 4 or 6 keeps to that version of IP. */
export type ConnectionKind =
  | "inet"
  | "tcp"
  | "udp"
  | "unix"
  | "all"
  | "inet4"
  | "inet6"
  | "tcp4"
  | "tcp6"
  | "udp4"
  | "udp6";

// deno-fmt-ignore
export const CONNECTION_KINDS: readonly ConnectionKind[] = [
  "inet", "tcp", "udp", "unix", "all", "inet4", "inet6", "tcp4", "tcp6", "udp4", "udp6",
];

/** A socket as one process holds it; a shared socket appears once for each holder. */
export interface Connection {
  /** The holder. Null if it is hidden from the caller, or if there is none. */
  pid: number | null;
  /** The descriptor in that process. */
  fd: number | null;
  /** The address family. */
  family: "ipv4" | "ipv6" | "unix";
  /** The kind of socket. */
  type: "stream" | "datagram" | "seqpacket";
  /** This end. For a Unix socket, `address` is its path and `port` is null. */
  local: { address: string; port: number | null } | null;
  /** The other end, if connected. */
  remote: { address: string; port: number | null } | null;
  /** "listen", "established", "time-wait", ... for TCP; otherwise null. */
  state: string | null;
}

/** The traffic of one network interface. */
export interface NetIoCounters {
  /** The interface. */
  name: string;
  /** Bytes sent. */
  bytesSent: number;
  /** Bytes received. */
  bytesReceived: number;
  /** Packets sent. */
  packetsSent: number;
  /** Packets received. */
  packetsReceived: number;
  /** Errors while receiving. */
  errorsIn: number;
  /** Errors while sending. */
  errorsOut: number;
  /** Incoming packets dropped. */
  dropsIn: number;
  /** Outgoing packets dropped. */
  dropsOut: number;
}

/** One IP address of a network interface. */
export interface InterfaceAddress {
  /** The version of IP. */
  family: "ipv4" | "ipv6";
  /** The address, without a zone. */
  address: string;
  /** How many of its bits name the network. */
  prefixLength: number;
  /** The IPv4 broadcast address, where one is set. */
  broadcast: string | null;
}

/** A network interface. */
export interface NetInterface {
  /** Its name, as in {@linkcode NetIoCounters}. */
  name: string;
  /** Whether it is switched on and has a link. */
  up: boolean;
  /** Whether it leads back to this machine. */
  loopback: boolean;
  /** The largest packet, in bytes. */
  mtu: number | null;
  /** Bits a second. */
  speed: number | null;
  /** Whether it can send and receive at once. */
  duplex: "full" | "half" | null;
  /** The hardware address, as "02:42:ac:11:00:02". Null where it has none, or only zeros. */
  mac: string | null;
  /** Its IP addresses. */
  addresses: InterfaceAddress[];
}
