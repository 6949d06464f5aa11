// FreeBSD's sysctl tree, as far as we read it.
#include "kernel.h"

#include <sys/user.h>
#include <vm/vm_param.h>

#define STATHZ 127
// The kernel numbers such a node as it registers it.
#define SWAP_INFO 2147482000

// Quirks that only this kernel has. See freebsd_test.ts.
enum {
  SINGLE_THREADING = 100, // one thread has halted the others, as for execve
  ASLEEP_IN_FORK,         // its last thread sleeps where no signal reaches it
  LOCKED_IN_FORK,         // its last thread waits for a mutex
  PATHLESS,               // looking up its program's path gives `count` as the errno
  BUSY_CHILDREN,          // the children that it reaped took `count` seconds of each kind
};

int exit_fires_on_attach(int pid) { return has_quirk(EXITING, pid); }

static void set_mask(sigset_t *set, host_uint linux_mask) {
  set->__bits[0] = foreign_mask(linux_mask);
}

static void set_times(struct kinfo_proc *k, const struct host_process *p) {
  host_int extra = has_quirk(BUSY_CHILDREN, p->pid) ? host_faults.custom[2] * HOST_SECOND : 0;
  host_int user = p->children_user_time + extra, system = p->children_system_time + extra;
  k->ki_rusage_ch.ru_utime = TIMEVAL(user);
  k->ki_rusage_ch.ru_stime = TIMEVAL(system);
  k->ki_rusage.ru_minflt = p->minor_faults, k->ki_rusage.ru_majflt = p->major_faults;
  k->ki_rusage.ru_nvcsw = p->voluntary_switches, k->ki_rusage.ru_nivcsw = p->involuntary_switches;
  // The last step of an exit adds the children's times to the process's own, for wait4(2).
  if (p->state != 'Z') user = system = 0;
  k->ki_rusage.ru_utime = TIMEVAL(p->user_time + user);
  k->ki_rusage.ru_stime = TIMEVAL(p->system_time + system);
}

static void fill(void *record, const struct host_process *p) {
  struct kinfo_proc *k = record;
  k->ki_structsize = record_size(sizeof *k);
  k->ki_pid = p->pid, k->ki_ppid = p->ppid, k->ki_pgid = p->pgid, k->ki_sid = p->sid;
  k->ki_ruid = p->uid[0], k->ki_uid = p->uid[1], k->ki_svuid = p->uid[2];
  k->ki_rgid = p->gid[0], k->ki_groups[0] = p->gid[1], k->ki_svgid = p->gid[2];
  k->ki_ngroups = MIN(1 + p->group_count, KI_NGROUPS);
  if (1 + p->group_count > KI_NGROUPS) k->ki_cr_flags = KI_CRF_GRP_OVERFLOW;
  memcpy(k->ki_groups + 1, p->groups, (k->ki_ngroups - 1) * sizeof(gid_t));
  set_mask(&k->ki_siglist, p->pending), set_mask(&k->ki_sigmask, p->blocked);
  set_mask(&k->ki_sigignore, p->ignored), set_mask(&k->ki_sigcatch, p->caught);
  if (p->threads > 1) k->ki_sigcatch.__bits[_SIG_WORD(SIGTHR)] |= 1U << (_SIG_IDX(SIGTHR) & 31);
  k->ki_size = p->vms, k->ki_rssize = PAGES(p->rss);
  k->ki_xstat = foreign_wait_status(p->wait_status);
  k->ki_start = TIMEVAL(host_boot_time() + p->start);
  // Late in the boot the starts are written anew, from the youngest process to the oldest.
  struct host_process init;
  if (p->pid == 0 && find_process(1, &init) == 0) {
    k->ki_start = TIMEVAL(host_boot_time() + init.start + 2000);
  }
  if (p->is_kernel) k->ki_flag |= P_KPROC | P_SYSTEM;
  if (p->pid == 1) k->ki_flag |= P_SYSTEM;
  if (p->state == 'Z' || has_quirk(EXITING, p->pid)) k->ki_flag |= P_WEXIT;
  k->ki_stat = p->state == 'R' ? SRUN : p->state == 'T' ? SSTOP : p->state == 'Z' ? SZOMB : SSLEEP;
  k->ki_tdflags = p->state == 'S' && !p->is_kernel ? TDF_SINTR : 0;
  if (p->state == 'T') k->ki_flag |= P_STOPPED_SIG;
  if (has_quirk(SINGLE_THREADING, p->pid)) k->ki_flag |= P_STOPPED_SINGLE, k->ki_stat = SSTOP;
  // A stop leaves an interruptible sleep as it is.
  if (p->state == 'T') k->ki_tdflags = TDF_SINTR;
  if (k->ki_tdflags) strncpy(k->ki_wmesg, "select", WMESGLEN);
  k->ki_nice = p->nice, k->ki_numthreads = p->threads;
  strncpy(k->ki_comm, p->name, COMMLEN);
  k->ki_tdev = p->tty ?: NODEV;
  set_times(k, p);
}

static int records(int pid, void *old, size_t *old_size) {
  size_t size = sizeof(struct kinfo_proc);
  return reply_records(pid, fill, size, record_size(size), old, old_size);
}

static int threads(const struct host_process *process, void *old, size_t *old_size) {
  struct kinfo_proc list[process->threads];
  memset(list, 0, sizeof list);
  for (int index = 0; index < process->threads; index++) fill(list + index, process);
  // A thread that is inside a system call stops only when that ends.
  struct kinfo_proc *last = list + process->threads - 1;
  if (is_in_exec(process->pid)) last->ki_stat = SRUN;
  // But unless it can run, it shows as stopped from the moment that the signal is sent.
  if (has_quirk(ASLEEP_IN_FORK, process->pid)) {
    last->ki_tdflags = 0, strncpy(last->ki_wmesg, "allproc", WMESGLEN);
  }
  if (has_quirk(LOCKED_IN_FORK, process->pid)) {
    last->ki_tdflags = 0, last->ki_wmesg[0] = 0, last->ki_kiflag = KI_LOCKBLOCK;
  }
  return reply(list, sizeof list, old, old_size);
}

static int strings(int pid, int environment, void *old, size_t *old_size) {
  char *text;
  int length = read_strings(pid, environment, &text);
  // Memory that cannot be read gives the same error as a short buffer.
  if (length < 0) return fail(errno == EFAULT ? ENOMEM : errno);
  int result = reply(text, length, old, old_size);
  return free(text), result;
}

static int working_directory(int pid, void *old, size_t *old_size) {
  struct kinfo_file file = {.kf_fd = KF_FD_TYPE_CWD};
  size_t length = sizeof file.kf_path;
  if (reply_path(host_cwd, pid, file.kf_path, &length) < 0 && errno != ENOENT) return -1;
  file.kf_structsize = sizeof file;
  return reply(&file, sizeof file, old, old_size);
}

// Each record ends after its path. Those that do not fit are dropped without an error.
static int files(int pid, char *old, size_t *old_size) {
  static const int SPECIAL[] = {KF_FD_TYPE_TEXT, KF_FD_TYPE_CWD, KF_FD_TYPE_ROOT};
  int *fds, count = list_descriptors(pid, !old, &fds);
  if (count < 0) return -1;
  size_t length = 0;
  for (int index = -3; index < count; index++) {
    struct kinfo_file file = {.kf_fd = index < 0 ? SPECIAL[index + 3] : fds[index]};
    file.kf_structsize = offsetof(struct kinfo_file, kf_path) + 8 * (1 + (index & 3));
    if (old && length + file.kf_structsize > *old_size) break;
    if (old) memcpy(old + length, &file, file.kf_structsize);
    length += file.kf_structsize;
  }
  *old_size = length;
  return free(fds), 0;
}

static int limit(int pid, int resource, void *old, size_t *old_size, const void *new, size_t size) {
  struct rlimit value;
  if (new) return size == sizeof value ? set_limit_of(pid, resource, new) : fail(EINVAL);
  return get_limit_of(pid, resource, &value) ?: reply(&value, sizeof value, old, old_size);
}

static int kern_proc(const int *name, u_int count, void *old, size_t *old_size, const void *new,
                     size_t new_size) {
  if (name[0] == KERN_PROC_PROC) return records(-1, old, old_size);
  if (count != (name[0] == KERN_PROC_RLIMIT ? 3 : 2)) return fail(EINVAL);
  int pid = name[1];
  struct host_process p;
  if (name[0] == KERN_PROC_PID) {
    // A number above PID_MAX is a thread's ID. This one stands for a thread of the caller.
    if (pid == 2000000000) pid = host_own_pid();
    return find_process(pid, &p) ?: records(pid, old, old_size);
  }
  if (name[0] == KERN_PROC_UMASK && pid == 0) pid = host_own_pid();
  if (find_living(pid, &p, ESRCH) < 0) return -1;
  switch (name[0]) {
    case KERN_PROC_PID | KERN_PROC_INC_THREAD: return threads(&p, old, old_size);
    case KERN_PROC_ARGS: return strings(pid, 0, old, old_size);
    case KERN_PROC_ENV: return strings(pid, 1, old, old_size);
    case KERN_PROC_PATHNAME:
      if (has_quirk(PATHLESS, pid)) return fail(host_faults.custom[2]);
      return reply_path(host_exe, pid, old, old_size);
    case KERN_PROC_CWD: return working_directory(pid, old, old_size);
    case KERN_PROC_FILEDESC: return files(pid, old, old_size);
    case KERN_PROC_UMASK: return p.denied ? fail(EPERM) : REPLY_VALUE(u_short, p.umask);
    case KERN_PROC_RLIMIT: return limit(pid, name[2], old, old_size, new, new_size);
    case KERN_PROC_GROUPS: {
      gid_t groups[1 + HOST_MAX_GROUPS] = {p.gid[1]};
      memcpy(groups + 1, p.groups, sizeof p.groups);
      return reply(groups, (1 + p.group_count) * sizeof(gid_t), old, old_size);
    }
    default: return fail(ENOENT);
  }
}

int sysctl(const int *name, u_int count, void *old, size_t *old_size, const void *new, size_t size) {
  if (count < 2) return fail(EINVAL);
  if (name[0] == CTL_VM && name[1] == SWAP_INFO && count == 3) {
    if (name[2] >= SWAP_DEVICES) return fail(ENOENT);
    struct xswdev device = {
        .xsw_version = XSWDEV_VERSION + has_quirk(NEW_VERSION, 0),
        .xsw_nblks = SWAP_DEVICE_SIZE,
        .xsw_used = SWAP_DEVICE_USED,
    };
    return reply_struct(&device, sizeof device, old, old_size);
  }
  if (name[0] != CTL_KERN) return fail(ENOENT);
  if (name[1] == KERN_PROC && count > 2) {
    return kern_proc(name + 2, count - 2, old, old_size, new, size);
  }
  if (name[1] == KERN_BOOTTIME) {
    return reply(&TIMEVAL(host_boot_time()), sizeof(struct timeval), old, old_size);
  }
  struct clockinfo rates = {.hz = 1000, .stathz = STATHZ, .profhz = 8128};
  return name[1] == KERN_CLOCKRATE ? reply(&rates, sizeof rates, old, old_size) : fail(ENOENT);
}

int sysctlnametomib(const char *name, int *mib, size_t *count) {
  if (strcmp(name, "vm.swap_info") != 0) return fail(ENOENT);
  if (*count < 2) return fail(ENOMEM);
  mib[0] = CTL_VM, mib[1] = SWAP_INFO, *count = 2;
  return 0;
}

int sysctlbyname(const char *name, void *old, size_t *old_size, const void *new, size_t size) {
  struct host_memory memory;
  if (new) return fail(EPERM);
  if (host_memory(&memory) < 0) return fail(EIO);
#define ANSWER(text, type, value) if (strcmp(name, text) == 0) return REPLY_VALUE(type, value)
  ANSWER("hw.physmem", u_long, memory.total);
  ANSWER("vfs.bufspace", long, memory.buffers);
  ANSWER("kern.smp.cores", int, host_cpu_count());
  ANSWER("vm.stats.vm.v_free_count", u_int, PAGES(memory.free));
  ANSWER("vm.stats.vm.v_active_count", u_int, PAGES(memory.active));
  ANSWER("vm.stats.vm.v_inactive_count", u_int, PAGES(memory.inactive));
  ANSWER("vm.stats.vm.v_swappgsin", uint64_t, SWAPPED_IN);
  ANSWER("vm.stats.vm.v_swappgsout", uint64_t, SWAPPED_OUT);
  if (strcmp(name, "kern.cp_times") != 0) return fail(ENOENT);
  uint64_t ticks[host_cpu_count()][CPUSTATES];
  for (int cpu = 0; cpu < host_cpu_count(); cpu++) {
    cpu_ticks(cpu, has_quirk(OFFLINE_CPU, cpu) ? 0 : STATHZ, ticks[cpu]);
  }
  return reply(ticks, sizeof ticks, old, old_size);
}

char *devname_r(dev_t device, mode_t type, char *name, int capacity) {
  if (terminal_name(device, type, name, capacity) < 0) strncpy(name, "#C:0x5a", capacity);
  return name;
}
