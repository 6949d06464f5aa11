#include <mach/mach.h>
#include <malloc/malloc.h>
#include <stdio.h>
#include <sys/mount.h>
#include <sys/sysctl.h>
#include <utmpx.h>

#include "xnu.h"

static int reply_int(int value, void *old, size_t *size) {
  return reply(&value, sizeof value, old, size);
}

static int reply_quad(int64_t value, void *old, size_t *size) {
  return reply(&value, sizeof value, old, size);
}

static struct host_memory memory(void) {
  struct host_memory figures;
  host_memory(&figures);
  return figures;
}

int sysctl(int *mib, u_int count, void *old, size_t *size, void *fresh, size_t fresh_size) {
  if (fresh) return fail(EPERM);
  if (count == 2 && mib[0] == CTL_VM && mib[1] == VM_SWAPUSAGE) {
    struct xsw_usage swap[2] = {{3 << 29, 1 << 29, 2 << 29, KERNEL_PAGE_SIZE}};
    return reply(swap, record_size(sizeof *swap), old, size);
  }
  const int INTERFACES[] = {CTL_NET, PF_LINK, NETLINK_GENERIC, IFMIB_IFALLDATA};
  if (count == 6 && !memcmp(mib, INTERFACES, sizeof INTERFACES) && mib[5] == IFDATA_GENERAL) {
    return interface_table(old, size);
  }
  if (count < 2 || mib[0] != CTL_KERN) return fail(ENOENT);
  if (mib[1] == KERN_ARGMAX) return reply_int(ARG_MAX, old, size);
  if (mib[1] == KERN_PROCARGS2 && count == 3) return process_strings(mib[2], old, size);
  if (mib[1] != KERN_PROC || count < 3) return fail(ENOENT);
  if (mib[2] == KERN_PROC_ALL) return process_records(-1, old, size);
  return mib[2] == KERN_PROC_PID && count == 4 ? process_records(mib[3], old, size) : fail(EINVAL);
}

int sysctlbyname(const char *name, void *old, size_t *size, void *fresh, size_t fresh_size) {
#define NAMED(text) (strcmp(name, text) == 0)
  if (fresh) return fail(EPERM);
  if (NAMED("hw.memsize")) return reply_quad(memory().total, old, size);
  if (NAMED("hw.tbfrequency")) return reply_quad(TICKS_PER_SECOND, old, size);
  if (NAMED("kern.maxfilesperproc")) return reply_int(256, old, size);
  if (NAMED("hw.physicalcpu")) return reply_int(host_cpu_count(), old, size);
  if (NAMED("net.inet.tcp.pcblist64")) return socket_table(HOST_STREAM, old, size);
  if (NAMED("net.inet.udp.pcblist64")) return socket_table(HOST_DATAGRAM, old, size);
  if (NAMED("sysctl.proc_translated") && APPLE_SILICON) return reply_int(HAS(ROSETTA), old, size);
#ifndef __arm64__
  if (NAMED("hw.cpufrequency")) return reply_quad(2400000000, old, size);
  if (NAMED("hw.cpufrequency_min")) return reply_quad(1200000000, old, size);
  if (NAMED("hw.cpufrequency_max")) return reply_quad(4800000000, old, size);
#endif
  return fail(ENOENT);
}

// ---------------------------------------------------------------- Mach

static int port_references, mapped_bytes;

// For the tests of leaks.
int held_port_references(void) { return port_references; }
int held_reply_bytes(void) { return mapped_bytes; }

mach_port_t mach_host_self(void) { return port_references++, HOST_NAME; }
mach_port_name_t task_self_trap(void) { return port_references++, TASK_NAME; }

kern_return_t host_page_size(host_t host, vm_size_t *size) {
  return *size = KERNEL_PAGE_SIZE, KERN_SUCCESS;
}

kern_return_t host_statistics64(host_t host, host_flavor_t flavor, host_info64_t info,
                                mach_msg_type_number_t *count) {
  if (host != HOST_NAME) return MACH_SEND_INVALID_DEST;
  if (flavor != HOST_VM_INFO64) return KERN_INVALID_ARGUMENT;
  if (*count < HOST_VM_INFO64_REV0_COUNT) return KERN_FAILURE;
  struct host_memory real = memory();
  struct vm_statistics64 pages = {
      .free_count = real.free / KERNEL_PAGE_SIZE + 100,
      .speculative_count = 100,
      .active_count = real.active / KERNEL_PAGE_SIZE,
      .inactive_count = MAX(0, real.available - real.free) / KERNEL_PAGE_SIZE,
      .external_page_count = real.cached / KERNEL_PAGE_SIZE,
      .wire_count = 3000,
      .internal_page_count = 9000,
      .purgeable_count = 400,
      .compressor_page_count = 2000,
      .total_uncompressed_pages_in_compressor = 6000,
      .pageins = 5000,
      .pageouts = 7000,
      .swapins = 50,
      .swapouts = 70,
  };
  // As reported of macOS 27's cache. The library's stub refuses a reply that is too long.
  enum { CACHED_COUNT = 104 };
  if (HAS(CACHED_VM_RECORD)) {
    int fits = *count >= CACHED_COUNT;
    *count = CACHED_COUNT;
    if (!fits) return MIG_ARRAY_TOO_LARGE;
    memcpy(memset(info, 0xa5, CACHED_COUNT * sizeof(integer_t)), &pages, sizeof pages);
    return KERN_SUCCESS;
  }
  // From 26 on the kernel logs this as a fault of the caller.
  if (*count > HOST_VM_INFO64_COUNT) abort();
  int is_old = HAS(OLD_VM_RECORD) || *count < HOST_VM_INFO64_REV1_COUNT;
  *count = is_old ? HOST_VM_INFO64_REV0_COUNT : HOST_VM_INFO64_REV1_COUNT;
  memcpy(info, &pages, *count * sizeof(integer_t));
  return KERN_SUCCESS;
}

kern_return_t host_processor_info(host_t host, processor_flavor_t flavor, natural_t *cpus,
                                  processor_info_array_t *info, mach_msg_type_number_t *count) {
  if (host != HOST_NAME) return MACH_SEND_INVALID_DEST;
  // The headers declare this flavor for Apple silicon only. Its first count is of interrupts.
  enum { CPU_STAT = 0x10000003, CPU_STAT_BYTES = 36 };
  int is_stat = APPLE_SILICON && flavor == CPU_STAT;
  if (!is_stat && flavor != PROCESSOR_CPU_LOAD_INFO) return KERN_FAILURE;
  size_t size = is_stat ? CPU_STAT_BYTES : sizeof(struct processor_cpu_load_info);
  int stride = record_size(size) / sizeof(integer_t);
  *cpus = host_cpu_count();
  *count = *cpus * stride;
  *info = calloc(*count + CPU_STATE_MAX, sizeof(integer_t));
  mapped_bytes += *count * sizeof(integer_t);
  for (int cpu = 0; cpu < *cpus; cpu++) {
    if (is_stat) {
      (*info)[cpu * stride] = HAS(WRAPPED_COUNTERS) ? 5 : UINT32_MAX - 4;
      continue;
    }
    const host_int TICK = HOST_SECOND / 100;
    struct host_cpu_times times;
    host_cpu_times(cpu, &times);
    integer_t *ticks = *info + cpu * stride;
    ticks[CPU_STATE_USER] = (times.user + times.nice) / TICK;
    ticks[CPU_STATE_SYSTEM] = (times.system + times.interrupt) / TICK;
    ticks[CPU_STATE_IDLE] = times.idle / TICK;
  }
  return KERN_SUCCESS;
}

kern_return_t vm_deallocate(vm_map_t task, vm_address_t address, vm_size_t size) {
  if (task != TASK_NAME) return MACH_SEND_INVALID_DEST;
  free((void *)address);
  mapped_bytes -= size;
  return KERN_SUCCESS;
}

// ---------------------------------------------------------------- malloc

// glibc's, whose heap is the one that the test's runtime really uses.
struct glibc_heap {
  size_t arena, blocks[3], mapped, unused[2], used, free, top;
} mallinfo2(void);
int malloc_trim(size_t slack);

void malloc_zone_statistics(malloc_zone_t *zone, malloc_statistics_t *statistics) {
  if (zone) abort();
  struct glibc_heap heap = mallinfo2();
  *statistics = (malloc_statistics_t){
      .size_in_use = heap.used + heap.mapped,
      .size_allocated = heap.used + heap.mapped + heap.free,
  };
}

size_t malloc_zone_pressure_relief(malloc_zone_t *zone, size_t goal) {
  if (zone || goal) abort();
  return malloc_trim(0);
}

// ---------------------------------------------------------------- disks

// The mounts of a Mac with Apple silicon: the sealed system, its helpers and a second disk.
static const struct { char *device, *path; int flags; host_int used, total, free; } VOLUMES[] = {
#define GB 1000000000LL
    {"/dev/disk3s1s1", "/", MNT_RDONLY | MNT_ROOTFS, 11 * GB, 494 * GB, 100 * GB},
    {"/dev/disk3s6", "/System/Volumes/VM", MNT_DONTBROWSE, 2 * GB, 494 * GB, 100 * GB},
    {"/dev/disk3s2", "/System/Volumes/Preboot", MNT_DONTBROWSE, 7 * GB, 494 * GB, 100 * GB},
    {"/dev/disk1s2", "/System/Volumes/xarts", MNT_DONTBROWSE, GB / 100, GB / 2, GB / 4},
    {"/dev/disk3s5", "/System/Volumes/Data", MNT_DONTBROWSE, 370 * GB, 494 * GB, 100 * GB},
    {"/dev/disk3s7", "/Volumes/Code", 0, 4 * GB, 494 * GB, 100 * GB},
    {"/dev/disk31s1", "/Volumes/Photos", 0, 200 * GB, 1000 * GB, 500 * GB},
    {"/dev/disk31s2", "/Volumes/Films", 0, 300 * GB, 1000 * GB, 500 * GB},
};

static int volume_at(const char *path) {
  for (int index = 0; HAS(APFS_VOLUMES) && index < COUNT(VOLUMES); index++) {
    if (strcmp(path, VOLUMES[index].path) == 0) return index;
  }
  return -1;
}

static int list_volumes(struct statfs *table) {
  for (int index = 0; index < COUNT(VOLUMES); index++) {
    table[index] = (struct statfs){.f_fstypename = "apfs", .f_flags = VOLUMES[index].flags};
    strcpy(table[index].f_mntfromname, VOLUMES[index].device);
    strcpy(table[index].f_mntonname, VOLUMES[index].path);
  }
  return COUNT(VOLUMES);
}

int statfs(const char *path, struct statfs *record) {
  int volume = volume_at(path);
  if (volume >= 0) {
    *record = (struct statfs){.f_bsize = 4096, .f_blocks = VOLUMES[volume].total / 4096};
    record->f_bfree = record->f_bavail = VOLUMES[volume].free / 4096;
    return 0;
  }
  struct host_disk disk;
  int result = host_disk(path, &disk);
  if (result < 0) return fail_as_host(result);
  *record = (struct statfs){
      .f_bsize = disk.block_size,
      .f_iosize = 1 << 20,
      .f_blocks = disk.blocks,
      .f_bfree = disk.free,
      .f_bavail = disk.available,
  };
  return 0;
}

// Any other volume holds half of what its container does.
int getattrlist(const char *path, void *request, void *buffer, size_t room, unsigned options) {
  struct attrlist known = {ATTR_BIT_MAP_COUNT, .volattr = ATTR_VOL_INFO | ATTR_VOL_SPACEUSED};
  struct statfs disk;
  if (statfs(path, &disk) < 0) return -1;
  if (HAS(NO_VOLUME_SPACE) || options || memcmp(request, &known, sizeof known)) return fail(EINVAL);
  struct __attribute__((packed)) {
    uint32_t length;
    off_t used;
  } answer = {sizeof answer, (disk.f_blocks - disk.f_bfree) / 2 * disk.f_bsize};
  if (volume_at(path) >= 0) answer.used = VOLUMES[volume_at(path)].used;
  memcpy(buffer, &answer, MIN(room, sizeof answer));
  return 0;
}

int getfsstat(struct statfs *table, int room, int flags) {
#define MOUNT(device, path, type, flags) \
  {.f_mntfromname = device, .f_mntonname = path, .f_fstypename = type, .f_flags = flags}
  static const struct statfs MOUNTS[] = {
      MOUNT("/dev/disk3s1s1", "/", "apfs", MNT_RDONLY | MNT_LOCAL | MNT_ROOTFS | MNT_JOURNALED),
      MOUNT("devfs", "/dev", "devfs", MNT_LOCAL | MNT_DONTBROWSE),
      MOUNT("/dev/disk4s1", "/Volumes/My \\040 Disk\né", "hfs", MNT_NOSUID | MNT_IGNORE_OWNERSHIP),
      MOUNT("map auto_home", "/System/Volumes/Data/home", "autofs", MNT_AUTOMOUNTED),
  };
  // Any other flags would wait for a dead server.
  if (flags != MNT_NOWAIT) abort();
  if (HAS(APFS_VOLUMES)) return list_volumes(table);
  int count = HAS(MANY_MOUNTS) ? 100 : COUNT(MOUNTS);
  if (table) count = MIN(count, room / sizeof *table);
  for (int index = 0; table && index < count; index++) table[index] = MOUNTS[index % COUNT(MOUNTS)];
  return count;
}

// ---------------------------------------------------------------- logins

static struct utmpx LOGINS[] = {
    {.ut_type = BOOT_TIME, .ut_pid = 1, .ut_tv = {1700000000}},
    {"zoë", "/", "console", 151, USER_PROCESS, {1700000060, 250000}},
    {"zoë", "s000", "ttys000", 840, DEAD_PROCESS, {1700000120}},
    {"build", "s001", "ttys001", 907, USER_PROCESS, {1700000180}, "192.0.2.7"},
};
static int next_login;

void setutxent(void) { next_login = 0; }
struct utmpx *getutxent(void) { return next_login < COUNT(LOGINS) ? LOGINS + next_login++ : NULL; }
void endutxent(void) { next_login = 0; }
