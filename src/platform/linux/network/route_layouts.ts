// What rtnetlink(7) and the ethtool ioctl say of interfaces. x64 and arm64 agree on all of it.

import { bytes, i32, layout, u16, u32, u64, u8 } from "../../../ffi/struct.ts";

export const ROUTE_ABI = {
  constants: {
    NETLINK_ROUTE: 0,
    RTM_GETLINK: 18,
    RTM_GETADDR: 22,
    IFLA_ADDRESS: 1,
    IFLA_IFNAME: 3,
    IFLA_MTU: 4,
    IFA_ADDRESS: 1,
    IFA_LOCAL: 2,
    IFA_BROADCAST: 4,
    IFF_UP: 0x1,
    IFF_LOOPBACK: 0x8,
    IFF_RUNNING: 0x40,
    ARPHRD_TUNNEL: 768,
    ARPHRD_TUNNEL6: 769,
    ARPHRD_SIT: 776,
    ARPHRD_IPGRE: 778,
    ARPHRD_IP6GRE: 823,
    SIOCETHTOOL: 0x8946,
    ETHTOOL_GSET: 1,
    DUPLEX_HALF: 0,
    DUPLEX_FULL: 1,
  },
  structs: {
    link: layout("struct ifinfomsg", 16, {
      type: u16(2, "ifi_type"),
      index: i32(4, "ifi_index"),
      flags: u32(8, "ifi_flags"),
    }),
    address: layout("struct ifaddrmsg", 8, {
      family: u8(0, "ifa_family"),
      prefixLength: u8(1, "ifa_prefixlen"),
      index: u32(4, "ifa_index"),
    }),
    request: layout("struct ifreq", 40, {
      name: bytes(0, 16, "ifr_name"),
      data: u64(16, "ifr_data"),
    }),
    settings: layout("struct ethtool_cmd", 44, {
      command: u32(0, "cmd"),
      speedLow: u16(12, "speed"),
      duplex: u8(14),
      speedHigh: u16(28, "speed_hi"),
    }),
  },
};
