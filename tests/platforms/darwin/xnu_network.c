// The table of interfaces, and their media. getifaddrs(3) is the kit's.
#include <sys/socket.h>
#include <sys/sockio.h>

#include "xnu.h"

int interface_table(void *old, size_t *old_size) {
  struct host_interface *interfaces;
  int count = host_interfaces(&interfaces);
  if (count < 0) return fail_as_host(count);
  // The last record stays blank, as that of an interface which is being detached does.
  struct ifmibdata *table = calloc(count + 2, sizeof *table);
  for (int index = 0; index < count; index++) {
    const struct host_traffic *in = &interfaces[index].in, *out = &interfaces[index].out;
    strcpy(table[index].ifmd_name, interfaces[index].name);
    table[index].ifmd_snd_drops = out->drops - (HAS(WRAPPED_COUNTERS) ? 10 : 0);
    table[index].ifmd_data = (struct if_data64){
        // Ten times the kit's speed does not fit the 32 bits that getifaddrs has for it.
        .ifi_baudrate = 10 * interfaces[index].speed,
        .ifi_ibytes = in->bytes, .ifi_ipackets = in->packets, .ifi_ierrors = in->errors,
        .ifi_obytes = out->bytes, .ifi_opackets = out->packets, .ifi_oerrors = out->errors,
        .ifi_iqdrops = in->drops,
    };
  }
  int result = reply(table, record_size((count + 1) * sizeof *table), old, old_size);
  free(interfaces);
  free(table);
  return result;
}

int socket(int domain, int type, int protocol) {
  if (HAS(SANDBOXED)) return fail(EPERM);
  if (domain != AF_INET || type != SOCK_DGRAM) return fail(EPROTONOSUPPORT);
  int fd = host_open_bytes("", 0);
  return fd < 0 ? fail_as_host(fd) : fd;
}

int __ioctl(int fd, unsigned long command, void *argument) {
  struct ifmediareq *request = argument;
  struct host_interface *interfaces, found = {0};
  if (host_read(fd, NULL, 0) < 0) return fail(EBADF);
  if (command != SIOCGIFMEDIA || request->ifm_count != 0) return fail(EINVAL);
  for (int index = host_interfaces(&interfaces); index-- > 0;) {
    if (strcmp(interfaces[index].name, request->ifm_name) == 0) found = interfaces[index];
  }
  free(interfaces);
  if (!found.duplex) return fail(found.name[0] ? EOPNOTSUPP : ENXIO);
  request->ifm_status = IFM_AVALID | (found.has_link ? IFM_ACTIVE : 0);
  request->ifm_active = found.duplex == HOST_FULL_DUPLEX ? IFM_FDX : IFM_HDX;
  return 0;
}
