// Network interfaces.
#include "host_private.h"

#include <ifaddrs.h>
#include <linux/if_link.h>
#include <net/if.h>
#include <netinet/in.h>
#include <netpacket/packet.h>

static int mtu_of(const char *name) {
  char path[64], *text;
  snprintf(path, sizeof path, "/sys/class/net/%s/mtu", name);
  if (read_whole(path, &text) < 0) return 0;
  int mtu = atoi(text);
  return free(text), mtu;
}

static struct host_interface describe_link(const struct ifaddrs *entry) {
  const struct rtnl_link_stats *traffic = entry->ifa_data;
  const struct sockaddr_ll *link = (const void *)entry->ifa_addr;
  struct host_interface interface = {
      .is_up = entry->ifa_flags & IFF_UP,
      .has_link = entry->ifa_flags & IFF_RUNNING,
      .is_loopback = entry->ifa_flags & IFF_LOOPBACK,
      .broadcasts = entry->ifa_flags & IFF_BROADCAST,
      .mtu = mtu_of(entry->ifa_name),
      .in = {traffic->rx_bytes, traffic->rx_packets, traffic->rx_errors, traffic->rx_dropped},
      .out = {traffic->tx_bytes, traffic->tx_packets, traffic->tx_errors, traffic->tx_dropped},
  };
  snprintf(interface.name, sizeof interface.name, "%s", entry->ifa_name);
  if (link && link->sll_halen == 6 && !interface.is_loopback) {
    memcpy(interface.mac, link->sll_addr, interface.mac_length = 6);
  }
  return interface;
}

static void copy_ip(unsigned char *to, const struct sockaddr *from) {
  if (!from) return;
  if (from->sa_family == AF_INET) memcpy(to, &((struct sockaddr_in *)from)->sin_addr, 4);
  else memcpy(to, &((struct sockaddr_in6 *)from)->sin6_addr, 16);
}

static void add_addresses(struct host_interface *interface, const struct ifaddrs *entry) {
  for (; entry && interface->address_count < HOST_MAX_ADDRESSES; entry = entry->ifa_next) {
    int family = entry->ifa_addr ? entry->ifa_addr->sa_family : 0;
    if (family != AF_INET && family != AF_INET6) continue;
    if (strcmp(entry->ifa_name, interface->name) != 0) continue;
    struct host_address *address = interface->addresses + interface->address_count++;
    address->family = family == AF_INET ? HOST_IPV4 : HOST_IPV6;
    copy_ip(address->address, entry->ifa_addr);
    copy_ip(address->netmask, entry->ifa_netmask);
    if (family == AF_INET) copy_ip(address->destination, entry->ifa_dstaddr);
  }
}

static const struct host_interface MADE_UP[] = {
    {"em0", .is_up = 1, .has_link = 1, .broadcasts = 1, .mtu = 9000, .speed = 1000000000,
     .duplex = HOST_FULL_DUPLEX, .mac_length = 6, .mac = {2, 0, 0x5e, 0x10, 0, 0xab},
     .in = {(1ULL << 40) + 1, 2, 3, 4}, .out = {(1ULL << 41) + 5, 6, 7, 8}, .address_count = 4,
     .addresses = {
         {HOST_IPV4, {192, 0, 2, 7}, {255, 255, 255}, {192, 0, 2, 255}},
         {HOST_IPV4, {198, 51, 100, 7}, {255, 255, 240}},
         {HOST_IPV6, {0xfe, 0x80, [15] = 1}, {255, 255, 255, 255, 255, 255, 255, 255}},
         {HOST_IPV6, {0x20, 1, 0xd, 0xb8, [15] = 1}, {255, 255, 255, 255, 255, 0x80}},
     }},
    {"half0", .is_up = 1, .has_link = 1, .broadcasts = 1, .mtu = 1500, .speed = 10000000,
     .duplex = HOST_HALF_DUPLEX, .mac_length = 20, .mac = {1, [19] = 20}},
    {"unplugged0", .is_up = 1, .broadcasts = 1, .mtu = 1500, .speed = 100000000,
     .duplex = HOST_FULL_DUPLEX, .mac_length = 6},
    {"switchedoff0123", .has_link = 1, .mtu = 1500},
    {"tun0", .is_up = 1, .has_link = 1, .mtu = 1400, .address_count = 1,
     .addresses = {{HOST_IPV4, {203, 0, 113, 1}, {0}, {203, 0, 113, 2}}}},
};

int host_interfaces(struct host_interface **interfaces) {
  if (host_faults.made_up_machine) {
    *interfaces = memcpy(malloc(sizeof MADE_UP), MADE_UP, sizeof MADE_UP);
    return sizeof MADE_UP / sizeof *MADE_UP;
  }
  struct ifaddrs *list;
  if (getifaddrs(&list) < 0) return -errno;
  int count = 0;
  *interfaces = NULL;
  for (const struct ifaddrs *entry = list; entry; entry = entry->ifa_next) {
    if (!entry->ifa_data) continue;
    *interfaces = realloc(*interfaces, (count + 1) * sizeof **interfaces);
    (*interfaces)[count] = describe_link(entry);
    add_addresses(*interfaces + count++, list);
  }
  freeifaddrs(list);
  return count;
}
