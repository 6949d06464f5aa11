// getifaddrs(3), as macOS and the BSDs have it. Weak, so that a system's stand-in can replace it.
#include <sys/types.h>

#include <sys/socket.h>

#include <errno.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <net/if_dl.h>
#include <netinet/in.h>
#include <stdlib.h>
#include <string.h>

#include "stand_in.h"

// One entry and all that it points to. What lies beyond an address's sa_len is not zero.
struct entry {
  struct ifaddrs ifaddrs;
  struct sockaddr_storage address, netmask, destination;
  struct if_data data;
  char name[IFNAMSIZ];
};

static struct entry *append(struct ifaddrs ***tail, const struct host_interface *interface) {
  struct entry *entry = memset(malloc(sizeof *entry), 0xa5, sizeof *entry);
  entry->ifaddrs = (struct ifaddrs){
      .ifa_name = strcpy(entry->name, interface->name),
      // IFF_RUNNING says only that the driver is ready, whether or not there is a link.
      .ifa_flags = (interface->is_up ? IFF_UP | IFF_RUNNING : 0) |
                   (interface->is_loopback ? IFF_LOOPBACK : 0) |
                   (interface->broadcasts ? IFF_BROADCAST : 0),
      .ifa_addr = (struct sockaddr *)&entry->address,
  };
  **tail = &entry->ifaddrs;
  *tail = &entry->ifaddrs.ifa_next;
  return entry;
}

static void fill_link(struct entry *entry, const struct host_interface *interface) {
  struct sockaddr_dl *link = (struct sockaddr_dl *)&entry->address;
  link->sdl_family = AF_LINK;
  link->sdl_nlen = strlen(interface->name), link->sdl_alen = interface->mac_length;
  link->sdl_len = offsetof(struct sockaddr_dl, sdl_data) + link->sdl_nlen + link->sdl_alen;
  memcpy(link->sdl_data, interface->name, link->sdl_nlen);
  memcpy(link->sdl_data + link->sdl_nlen, interface->mac, link->sdl_alen);
  const struct host_traffic *in = &interface->in, *out = &interface->out;
  entry->ifaddrs.ifa_data = &entry->data;
  entry->data = (struct if_data){
      .ifi_mtu = interface->mtu, .ifi_baudrate = interface->speed,
      .ifi_ibytes = in->bytes, .ifi_ipackets = in->packets, .ifi_ierrors = in->errors,
      .ifi_obytes = out->bytes, .ifi_opackets = out->packets, .ifi_oerrors = out->errors,
      .ifi_iqdrops = in->drops,
  };
#if defined __FreeBSD__ || defined __OpenBSD__
  entry->data.ifi_oqdrops = out->drops;
#endif
#ifdef LINK_STATE_UP
  entry->data.ifi_link_state = !interface->has_link ? LINK_STATE_DOWN
                               : interface->duplex  ? LINK_STATE_UP
                                                    : LINK_STATE_UNKNOWN;
#endif
}

static struct sockaddr *fill_ip(struct sockaddr_storage *to, int family, const unsigned char *ip) {
  if (family == HOST_IPV4) {
    struct sockaddr_in *ipv4 = (struct sockaddr_in *)to;
    *ipv4 = (struct sockaddr_in){.sin_len = sizeof *ipv4, .sin_family = AF_INET};
    memcpy(&ipv4->sin_addr, ip, 4);
  } else {
    struct sockaddr_in6 *ipv6 = (struct sockaddr_in6 *)to;
    *ipv6 = (struct sockaddr_in6){.sin6_len = sizeof *ipv6, .sin6_family = AF_INET6};
    memcpy(&ipv6->sin6_addr, ip, 16);
    // The zone of a link-local address is left in its second group.
    if (ip[0] == 0xfe && ip[1] == 0x80) ipv6->sin6_addr.s6_addr[3] = 2;
  }
  return (struct sockaddr *)to;
}

// A netmask has no family, and ends after its last byte that is not zero.
static struct sockaddr *trim_mask(struct sockaddr *mask) {
  unsigned char *bytes = (unsigned char *)mask;
  int length = mask->sa_len;
  mask->sa_len = mask->sa_family = 0;
  while (length > 1 && bytes[length - 1] == 0) bytes[--length] = 0xa5;
  mask->sa_len = length > 1 ? length : 0;
  return mask;
}

static void fill_address(struct entry *entry, const struct host_address *address) {
  fill_ip(&entry->address, address->family, address->address);
  struct ifaddrs *ifaddrs = &entry->ifaddrs;
  ifaddrs->ifa_netmask = trim_mask(fill_ip(&entry->netmask, address->family, address->netmask));
  if (address->destination[0] == 0) return;
  ifaddrs->ifa_dstaddr = fill_ip(&entry->destination, address->family, address->destination);
}

WEAK int getifaddrs(struct ifaddrs **list) {
  struct host_interface *interfaces;
  // As if an address had been added between sizing the list and reading it.
  if (host_faults.growths > 0) return host_faults.growths--, fail(ENOMEM);
  int count = host_interfaces(&interfaces);
  if (count < 0) return fail_as_host(count);
  *list = NULL;
  for (struct host_interface *interface = interfaces; count-- > 0; interface++) {
    fill_link(append(&list, interface), interface);
    for (int index = 0; index < interface->address_count; index++) {
      fill_address(append(&list, interface), interface->addresses + index);
    }
  }
  return free(interfaces), 0;
}

WEAK void freeifaddrs(struct ifaddrs *list) {
  while (list) {
    struct ifaddrs *next = list->ifa_next;
    free(memset(list, 0xa5, sizeof(struct entry)));
    list = next;
  }
}
