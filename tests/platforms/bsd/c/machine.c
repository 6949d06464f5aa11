// The mounts, logins and link media of FreeBSD, OpenBSD and NetBSD.
#include "kernel.h"

#include <sys/socket.h>

#include <fcntl.h>
#include <net/if.h>
#include <net/if_media.h>
#include <sys/mount.h>
#include <sys/sockio.h>
#include <unistd.h>

#define COPY(field, text) strncpy(field, text, sizeof field)

// ---------------------------------------------------------------- mounts

#ifdef __NetBSD__
#define getfsstat getvfsstat
#define f_flags f_flag
typedef struct statvfs mount_record;
#else
typedef struct statfs mount_record;
#endif

#ifdef __FreeBSD__
typedef long table_size;
#else
typedef size_t table_size;
#endif

static const struct { const char *device, *mountpoint, *type; host_uint flags; } MOUNTS[] = {
    {"/dev/sd0a", "/", "ffs", MNT_LOCAL | MNT_NOATIME | MNT_ROOTFS},
    {"/dev/cd0a", "/media/a b", "cd9660", MNT_LOCAL | MNT_RDONLY | MNT_NOSUID | MNT_NOEXEC},
#ifdef MNT_AUTOMOUNTED
    {"server:/home", "/home", "nfs", MNT_AUTOMOUNTED},
#else
    {"server:/home", "/home", "nfs", 0},
#endif
    {"tank/data", "/data", "zfs", MNT_LOCAL},
    {"tmpfs", "/tmp", "tmpfs", MNT_LOCAL},
};

// The quirk MANY_MOUNTS repeats the last mount.
int getfsstat(mount_record *table, table_size size, int mode) {
  // Any other mode asks each file system, and would hang on a dead server.
  if (mode != MNT_NOWAIT) abort();
  int known = sizeof MOUNTS / sizeof *MOUNTS;
  int count = MIN(has_quirk(MANY_MOUNTS, 0) ? host_faults.custom[2] : known, size / sizeof *table);
  for (int index = 0; index < count; index++) {
    int which = MIN(index, known - 1);
    table[index] = (mount_record){.f_flags = MOUNTS[which].flags};
    COPY(table[index].f_mntfromname, MOUNTS[which].device);
    COPY(table[index].f_mntonname, MOUNTS[which].mountpoint);
    COPY(table[index].f_fstypename, MOUNTS[which].type);
  }
  if (has_quirk(LATIN1_MOUNT, 0)) {
    char *mountpoint = table[count - 1].f_mntonname;
    host_cwd(host_faults.custom[2], mountpoint, sizeof table->f_mntonname - 8);
    strcat(mountpoint, "/caf\xe9");
  }
  return count;
}

// ---------------------------------------------------------------- logins

// The second name fills its field, and so has no NUL.
static const struct { const char *user, *line, *host; int is_live; } LOGINS[] = {
    {"alice", "ttyp0", "192.0.2.1", 1},
    {"gone", "ttyp1", "", 0},
    {"abcdefghijklmnopqrstuvwxyz012345", "ttyC0", "", 1},
};
enum { LOGIN_COUNT = sizeof LOGINS / sizeof *LOGINS, FIRST_LOGIN = 1700000000, FIRST_PID = 400 };

#ifdef __OpenBSD__
#include <utmp.h>

// A slot is a terminal's number, so the logins are spread over a long file.
int open_file(const char *path, int flags) __asm__("open");
int open_file(const char *path, int flags) {
  static struct utmp slots[100 * LOGIN_COUNT];
  if (strcmp(path, _PATH_UTMP) != 0 || flags != (O_RDONLY | O_CLOEXEC)) return fail(EINVAL);
  if (has_quirk(NO_LOGIN_FILE, 0)) return fail(host_faults.custom[2]);
  for (int index = 0; index < LOGIN_COUNT; index++) {
    struct utmp *slot = slots + 100 * index;
    COPY(slot->ut_line, LOGINS[index].line), COPY(slot->ut_host, LOGINS[index].host);
    if (LOGINS[index].is_live) COPY(slot->ut_name, LOGINS[index].user);
    slot->ut_time = FIRST_LOGIN + index;
  }
  int fd = host_open_bytes(slots, sizeof slots);
  return fd < 0 ? fail_as_host(fd) : fd;
}

ssize_t read(int fd, void *buffer, size_t size) {
  int length = host_read(fd, buffer, size);
  return length < 0 ? fail_as_host(length) : length;
}
#else
#include <utmpx.h>

static int next_login;

void setutxent(void) { next_login = 0; }
void endutxent(void) {}

struct utmpx *getutxent(void) {
  static struct utmpx entry;
  if (has_quirk(NO_LOGIN_FILE, 0)) return fail(host_faults.custom[2]), NULL;
  if (next_login == LOGIN_COUNT) return NULL;
  int index = next_login++;
  memset(&entry, 0xa5, sizeof entry);
  entry.ut_type = LOGINS[index].is_live ? USER_PROCESS : DEAD_PROCESS;
  entry.ut_pid = FIRST_PID + index;
  entry.ut_tv.tv_sec = FIRST_LOGIN + index, entry.ut_tv.tv_usec = 0;
  COPY(entry.ut_user, LOGINS[index].user);
  COPY(entry.ut_line, LOGINS[index].line), COPY(entry.ut_host, LOGINS[index].host);
  return &entry;
}
#endif

// ---------------------------------------------------------------- link media

int find_interface(const char *name, size_t length, struct host_interface *found) {
  struct host_interface *list;
  int count = host_interfaces(&list), index = 0;
  if (count < 0) return fail_as_host(count);
  while (index < count && (strncmp(list[index].name, name, length) || list[index].name[length])) {
    index++;
  }
  if (index < count) *found = list[index];
  return free(list), index < count ? 0 : fail(ENXIO);
}

// Nothing is ever sent on it, so any descriptor will do.
int socket(int family, int type, int protocol) {
  if (type != (SOCK_DGRAM | SOCK_CLOEXEC)) return fail(EPROTONOSUPPORT);
  if (has_quirk(NO_SOCKET, family) || has_quirk(NO_SOCKET, 0)) return fail(host_faults.custom[2]);
  int fd = host_open_bytes("", 0);
  return fd < 0 ? fail_as_host(fd) : fd;
}

// Not variadic, since the IR of va_arg for one CPU cannot be finished for another.
int control(int fd, unsigned long command, struct ifmediareq *request) __asm__("ioctl");
int control(int fd, unsigned long command, struct ifmediareq *request) {
  struct host_interface interface;
  if (command != SIOCGIFMEDIA || request->ifm_count != 0) return fail(EINVAL);
  if (find_interface(request->ifm_name, strlen(request->ifm_name), &interface) < 0) return -1;
  if (!interface.duplex) return fail(ENOTTY);
  request->ifm_active = IFM_ETHER | (interface.duplex == HOST_FULL_DUPLEX ? IFM_FDX : IFM_HDX);
  return 0;
}
