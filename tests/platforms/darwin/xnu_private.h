// Declarations of xnu 11417 that the headers which we test against leave out. The members that we
// do not read are filler.
#pragma once

#include <net/if.h>
#include <stdint.h>

// bsd/sys/proc_info_private.h
#define PROC_PIDUNIQIDENTIFIERINFO 17
#define PROC_PIDLISTTHREADIDS 28
struct proc_uniqidentifierinfo {
  uint8_t program_uuid[16];
  uint64_t p_uniqueid, p_puniqueid;
  int32_t versions[2];
  uint64_t reserved[2];
};

// bsd/net/if_mib.h
#define NETLINK_GENERIC 0
#define IFMIB_IFALLDATA 3
#define IFDATA_GENERAL 1
struct ifmibdata {
  char ifmd_name[IFNAMSIZ];
  unsigned listeners, ifmd_flags, queue_lengths[2], ifmd_snd_drops, reserved[4];
  struct if_data64 ifmd_data;
};

// bsd/net/if_media.h
#define IFM_AVALID 1
#define IFM_ACTIVE 2
#define IFM_FDX 0x00100000
#define IFM_HDX 0x00200000

// libsyscall/wrappers/ioctl.c
int __ioctl(int fd, unsigned long request, void *argument);
