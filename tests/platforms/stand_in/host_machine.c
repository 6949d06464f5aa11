// Clocks, memory, CPUs, disks and users.
#include "host_private.h"

#include <pwd.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <time.h>

int *host_errno(void) { return &errno; }

static host_int from_timeval(struct timeval time) {
  return time.tv_sec * HOST_SECOND + time.tv_usec * 1000;
}

int host_usage(int who, struct host_usage *usage) {
  static const int targets[] = {RUSAGE_SELF, RUSAGE_CHILDREN, RUSAGE_THREAD};
  struct rusage real;
  if (getrusage(targets[who], &real) < 0) return -errno;
  *usage = (struct host_usage){
      .user_time = from_timeval(real.ru_utime),
      .system_time = from_timeval(real.ru_stime),
      .max_rss = real.ru_maxrss * 1024,
      .minor_faults = real.ru_minflt,
      .major_faults = real.ru_majflt,
      .blocks_in = real.ru_inblock,
      .blocks_out = real.ru_oublock,
      .voluntary_switches = real.ru_nvcsw,
      .involuntary_switches = real.ru_nivcsw,
  };
  return 0;
}

int host_user_name(unsigned uid, char *name, int capacity) {
  struct passwd *entry = getpwuid(uid);
  if (!entry) return -ENOENT;
  int length = snprintf(name, capacity, "%s", entry->pw_name);
  return length < capacity ? length : -ERANGE;
}

int host_disk(const char *path, struct host_disk *disk) {
  struct statvfs real;
  if (statvfs(path, &real) < 0) return -errno;
  *disk = (struct host_disk){real.f_frsize, real.f_blocks, real.f_bfree, real.f_bavail};
  return 0;
}

static host_int read_clock(clockid_t clock) {
  struct timespec time;
  clock_gettime(clock, &time);
  return time.tv_sec * HOST_SECOND + time.tv_nsec;
}

host_int host_since_boot(void) { return read_clock(CLOCK_BOOTTIME); }
host_int host_awake(void) { return read_clock(CLOCK_MONOTONIC); }
host_int host_wall_clock(void) { return read_clock(CLOCK_REALTIME) + host_faults.clock_step; }

host_int host_boot_time(void) {
  // A kernel keeps this figure, so it must not jitter; and it keeps no more than microseconds.
  static host_int boot;
  if (!boot) boot = (read_clock(CLOCK_REALTIME) - host_since_boot()) / 1000 * 1000;
  return boot + host_faults.clock_step;
}

static host_int kibibytes(const char *text, const char *label) {
  return atoll(after_label(text, label)) * 1024;
}

int host_memory(struct host_memory *memory) {
  char *text;
  int length = read_whole("/proc/meminfo", &text);
  if (length < 0) return length;
  *memory = (struct host_memory){
      .total = kibibytes(text, "MemTotal:"),
      .free = kibibytes(text, "MemFree:"),
      .available = kibibytes(text, "MemAvailable:"),
      .active = kibibytes(text, "Active:"),
      .inactive = kibibytes(text, "Inactive:"),
      .buffers = kibibytes(text, "Buffers:"),
      .cached = kibibytes(text, "Cached:"),
      .shared = kibibytes(text, "Shmem:"),
      .swap_total = kibibytes(text, "SwapTotal:"),
      .swap_free = kibibytes(text, "SwapFree:"),
  };
  free(text);
  return 0;
}

int host_page_bytes(void) { return sysconf(_SC_PAGESIZE); }
int host_cpu_count(void) { return sysconf(_SC_NPROCESSORS_ONLN); }

int host_cpu_times(int index, struct host_cpu_times *times) {
  if (index < -1 || index >= host_cpu_count()) return -ENOENT;
  char *text;
  int length = read_whole("/proc/stat", &text);
  if (length < 0) return length;
  const char *line = text;
  for (int skipped = -1; skipped < index; skipped++) line = strchr(line, '\n') + 1;
  host_int user, nice, system, idle, hard, soft;
  sscanf(line, "%*s %lld %lld %lld %lld %*s %lld %lld", &user, &nice, &system, &idle,
         &hard, &soft);
  free(text);
  *times = (struct host_cpu_times){from_ticks(user), from_ticks(nice), from_ticks(system),
                                   from_ticks(idle), from_ticks(hard + soft)};
  return 0;
}

int host_cpu_stats(struct host_cpu_stats *stats) {
  char *text;
  int length = read_whole("/proc/stat", &text);
  if (length < 0) return length;
  stats->switches = atoll(after_label(text, "ctxt "));
  stats->interrupts = atoll(after_label(text, "intr "));
  stats->soft_interrupts = atoll(after_label(text, "softirq "));
  free(text);
  return 0;
}

int host_load_average(double *averages, int count) { return getloadavg(averages, count); }

int host_open_bytes(const void *bytes, int size) {
  int fd = memfd_create("bytes", MFD_CLOEXEC);
  if (fd >= 0 && pwrite(fd, bytes, size, 0) != size) abort();
  return result_of(fd);
}

int host_read(int fd, void *buffer, int size) { return result_of(read(fd, buffer, size)); }
