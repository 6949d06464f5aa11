// The calls that are the same C on macOS and the BSDs, compiled against each one's own headers.
// They are weak, so that a system's stand-in can replace any of them.
#include <sys/types.h>

#include <errno.h>
#include <pwd.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <time.h>
#include <unistd.h>

#include "stand_in.h"

#define COUNT(array) (int)(sizeof(array) / sizeof *(array))

// `errno` expands to `(*__error())` or the like, so this defines that function by its real name.
int errno { return host_errno(); }

int fail(int foreign_errno) { return errno = foreign_errno, -1; }

int fail_as_host(int host_result) {
  switch (-host_result) {
    case 11: return fail(EAGAIN);
    case 36: return fail(ENAMETOOLONG);
    case 38: return fail(ENOSYS);
    case 40: return fail(ELOOP);
    case 75: return fail(EOVERFLOW);
    // Up to ERANGE, every Unix agrees on the rest.
    default: return fail(-host_result <= ERANGE ? -host_result : EIO);
  }
}

static int finish(int host_result) { return host_result < 0 ? fail_as_host(host_result) : 0; }

// By Linux's number.
static const int SIGNALS[] = {
    0,       SIGHUP,  SIGINT,    SIGQUIT, SIGILL,   SIGTRAP, SIGABRT, SIGBUS,
    SIGFPE,  SIGKILL, SIGUSR1,   SIGSEGV, SIGUSR2,  SIGPIPE, SIGALRM, SIGTERM,
    0,       SIGCHLD, SIGCONT,   SIGSTOP, SIGTSTP,  SIGTTIN, SIGTTOU, SIGURG,
    SIGXCPU, SIGXFSZ, SIGVTALRM, SIGPROF, SIGWINCH, SIGIO,   0,       SIGSYS,
};

int foreign_signal(int linux_signal) {
  return linux_signal < COUNT(SIGNALS) ? SIGNALS[linux_signal] : 0;
}

host_uint foreign_mask(host_uint linux_mask) {
  host_uint mask = 0;
  for (int signal = 1; signal < COUNT(SIGNALS); signal++) {
    if (SIGNALS[signal] && linux_mask >> (signal - 1) & 1) mask |= 1ULL << (SIGNALS[signal] - 1);
  }
  return mask;
}

int foreign_wait_status(int status) { return (status & ~0x7f) | foreign_signal(status & 0x7f); }

WEAK int kill(pid_t pid, int foreign) {
  for (int signal = 0; signal < COUNT(SIGNALS); signal++) {
    if (SIGNALS[signal] == foreign) return finish(host_kill(pid, signal));
  }
  return fail(EINVAL);
}

// By Linux's number.
static const int LIMITS[] = {
    RLIMIT_CPU, RLIMIT_FSIZE, RLIMIT_DATA,   RLIMIT_STACK,   RLIMIT_CORE,
    RLIMIT_RSS, RLIMIT_NPROC, RLIMIT_NOFILE, RLIMIT_MEMLOCK,
#ifdef RLIMIT_AS
    RLIMIT_AS,
#endif
};

int linux_limit(int foreign_resource) {
  for (int resource = 0; resource < COUNT(LIMITS); resource++) {
    if (LIMITS[resource] == foreign_resource) return resource;
  }
  return -1;
}

// Limits that Linux lacks are kept here, one set for all processes. They start as unlimited.
static struct { int is_set; struct rlimit limit; } extra_limits[RLIM_NLIMITS];

int get_limit_of(int pid, int foreign, struct rlimit *limit) {
  if (foreign < 0 || foreign >= RLIM_NLIMITS) return fail(EINVAL);
  host_uint soft = HOST_UNLIMITED, hard = HOST_UNLIMITED;
  int resource = linux_limit(foreign);
  if (finish(resource < 0 ? host_kill(pid, 0) : host_get_limit(pid, resource, &soft, &hard))) {
    return -1;
  }
  limit->rlim_cur = soft < RLIM_INFINITY ? soft : RLIM_INFINITY;
  limit->rlim_max = hard < RLIM_INFINITY ? hard : RLIM_INFINITY;
  if (extra_limits[foreign].is_set) *limit = extra_limits[foreign].limit;
  return 0;
}

static host_uint to_host_limit(host_uint limit) {
  return limit < RLIM_INFINITY ? limit : HOST_UNLIMITED;
}

int set_limit_of(int pid, int foreign, const struct rlimit *limit) {
  host_uint soft = to_host_limit(limit->rlim_cur), hard = to_host_limit(limit->rlim_max);
  if (foreign < 0 || foreign >= RLIM_NLIMITS || soft > hard) return fail(EINVAL);
  int resource = linux_limit(foreign);
  if (resource >= 0) return finish(host_set_limit(pid, resource, soft, hard));
  if (finish(host_kill(pid, 0))) return -1;
  extra_limits[foreign].is_set = 1;
  extra_limits[foreign].limit = *limit;
  return 0;
}

WEAK int getrlimit(int resource, struct rlimit *limit) {
  return get_limit_of(host_own_pid(), resource, limit);
}

WEAK int setrlimit(int resource, const struct rlimit *limit) {
  return set_limit_of(host_own_pid(), resource, limit);
}

static void set_timeval(struct timeval *time, host_int nanoseconds) {
  time->tv_sec = nanoseconds / HOST_SECOND;
  time->tv_usec = nanoseconds % HOST_SECOND / 1000;
}

WEAK int getrusage(int who, struct rusage *usage) {
  int target = who == RUSAGE_SELF ? HOST_SELF : who == RUSAGE_CHILDREN ? HOST_CHILDREN : -1;
#ifdef RUSAGE_THREAD
  if (who == RUSAGE_THREAD) target = HOST_THREAD;
#endif
  struct host_usage real;
  if (target < 0) return fail(EINVAL);
  if (finish(host_usage(target, &real))) return -1;
  memset(usage, 0, sizeof *usage);
  // Padding is not zero, so that reading a 4-byte tv_usec as 8 shows.
  memset(usage, 0xa5, 2 * sizeof(struct timeval));
  set_timeval(&usage->ru_utime, real.user_time);
  set_timeval(&usage->ru_stime, real.system_time);
#ifdef __APPLE__
  usage->ru_maxrss = real.max_rss;
#else
  usage->ru_maxrss = real.max_rss / 1024;
#endif
  usage->ru_minflt = real.minor_faults;
  usage->ru_majflt = real.major_faults;
  usage->ru_inblock = real.blocks_in;
  usage->ru_oublock = real.blocks_out;
  usage->ru_nvcsw = real.voluntary_switches;
  usage->ru_nivcsw = real.involuntary_switches;
  return 0;
}

WEAK long sysconf(int name) {
  switch (name) {
    case _SC_PAGESIZE: return host_page_bytes();
#ifdef __FreeBSD__
    case _SC_CLK_TCK: return 128;
#else
    case _SC_CLK_TCK: return 100;
#endif
    case _SC_NPROCESSORS_CONF:
    case _SC_NPROCESSORS_ONLN: return host_cpu_count();
    default: return fail(EINVAL);
  }
}

WEAK int getloadavg(double averages[], int count) { return host_load_average(averages, count); }

#ifndef __APPLE__
WEAK int statvfs(const char *path, struct statvfs *record) {
  struct host_disk disk;
  if (finish(host_disk(path, &disk))) return -1;
  memset(record, 0, sizeof *record);
  // The preferred size for I/O, which is not the unit of the counts.
  record->f_bsize = disk.block_size * 8;
  record->f_frsize = disk.block_size;
  record->f_blocks = disk.blocks;
  record->f_bfree = disk.free;
  record->f_bavail = disk.available;
  return 0;
}
#endif

static host_int read_clock(clockid_t clock) {
  if (clock == CLOCK_REALTIME) return host_wall_clock();
  if (clock == CLOCK_MONOTONIC) return host_since_boot();
#ifdef __APPLE__
  if (clock == CLOCK_MONOTONIC_RAW) return host_since_boot();
  if (clock == CLOCK_UPTIME_RAW) return host_awake();
#endif
#ifdef CLOCK_UPTIME
  if (clock == CLOCK_UPTIME) return host_awake();
#endif
#ifdef CLOCK_BOOTTIME
  if (clock == CLOCK_BOOTTIME) return host_since_boot();
#endif
  return -1;
}

WEAK int clock_gettime(clockid_t clock, struct timespec *time) {
  host_int nanoseconds = read_clock(clock);
  if (nanoseconds < 0) return fail(EINVAL);
  *time = (struct timespec){nanoseconds / HOST_SECOND, nanoseconds % HOST_SECOND};
  return 0;
}

// To these calls, PID 0 is the caller.
static int look_up(int pid, struct host_process *process) {
  return finish(host_process(pid ?: host_own_pid(), process));
}

// FreeBSD alone declares `who` as an int.
#ifdef __FreeBSD__
#define id_t int
#endif

WEAK int getpriority(int which, id_t who) {
  struct host_process process;
  return which != PRIO_PROCESS ? fail(EINVAL) : look_up(who, &process) ?: process.nice;
}

WEAK int setpriority(int which, id_t who, int nice) {
  return which != PRIO_PROCESS ? fail(EINVAL) : finish(host_set_nice(who, nice));
}

WEAK pid_t getsid(pid_t pid) {
  struct host_process process;
  return look_up(pid, &process) ?: process.state == 'Z' ? fail(ESRCH) : process.sid;
}

WEAK pid_t getpgid(pid_t pid) {
  struct host_process process;
  return look_up(pid, &process) ?: process.state == 'Z' ? fail(ESRCH) : process.pgid;
}

WEAK int getpwuid_r(uid_t uid, struct passwd *entry, char *text, size_t size, struct passwd **found) {
  int length = host_user_name(uid, text, size);
  *found = NULL;
  if (length < 0) return length == -ERANGE ? ERANGE : 0;
  *entry = (struct passwd){.pw_name = text, .pw_uid = uid};
  *found = entry;
  return 0;
}

WEAK int close(int fd) { return finish(host_close(fd)); }

int reply(const void *data, size_t size, void *old, size_t *old_size) {
  if (!old_size) return 0;
  if (old && host_faults.empty_replies > 0) {
    host_faults.empty_replies--;
    size = 0;
  }
  int fits = !old || size <= *old_size;
  if (fits) *old_size = size;
  if (old) memcpy(old, data, *old_size);
  return fits ? 0 : fail(ENOMEM);
}

size_t record_size(size_t real_size) { return real_size + host_faults.record_size_delta; }
