// OpenBSD's sysctl tree, as far as we read it.
#include "kernel.h"

#include <sys/mount.h>
#include <sys/proc.h>
#include <sys/sched.h>
#include <unistd.h>
#include <uvm/uvmexp.h>

#include "uvm_record.h"

#define STATHZ 128

// The kernel keeps nanoseconds, and setting the clock changes those too.
static host_int boot_time(void) { return host_boot_time() + (host_faults.clock_step ? 500 : 0); }

static void fill(void *record, const struct host_process *p) {
  struct kinfo_proc *k = record;
  FILL_ALWAYS(k, p);
  k->p_tid = -1;
  if (p->threads > 1) k->p_sigcatch |= 1U << (SIGTHR - 1);
  if (p->is_kernel) k->p_psflags |= PS_SYSTEM;
  if (has_quirk(EXITING, p->pid)) k->p_psflags |= PS_EXITING;
  if (p->state == 'Z') k->p_psflags |= PS_EXITING | PS_ZOMBIE;
  if (p->state == 'S' && !p->is_kernel) k->p_flag = P_SINTR;
  k->p_stat = p->state == 'R' ? SONPROC : p->state == 'T' ? SSTOP : SSLEEP;
  // An exiting process shows as dead, and without its start, before it has closed its files.
  if (k->p_psflags & PS_EXITING) {
    k->p_stat = SDEAD;
    return;
  }
  FILL_IF_ALIVE(k, p, boot_time() + p->start);
  // These are one thread's counts. Every other thread has one minor fault and one switch.
  k->p_uru_minflt -= MIN(k->p_uru_minflt, p->threads - 1);
  k->p_uru_nvcsw -= MIN(k->p_uru_nvcsw, p->threads - 1);
  k->p_vm_tsize = MIN(PAGES(p->vms), 1), k->p_vm_ssize = k->p_vm_tsize * 2;
  k->p_vm_dsize = PAGES(p->vms) - k->p_vm_tsize - k->p_vm_ssize;
}

static int records(const int *name, u_int count, void *old, size_t *old_size) {
  size_t size = sizeof(struct kinfo_proc), stride = name[2];
  if (count != 4 || name[2] <= 0 || name[3] < 0 || stride > record_size(size)) return fail(EINVAL);
  if (name[0] == KERN_PROC_KTHREAD) return reply_records(-1, fill, size, stride, old, old_size);
  if (name[0] == KERN_PROC_PID) return reply_records(name[1], fill, size, stride, old, old_size);
  if (name[0] != (KERN_PROC_PID | KERN_PROC_SHOW_THREADS)) return fail(EINVAL);
  struct host_process process;
  if (find_living(name[1], &process, ESRCH) < 0) return reply("", 0, old, old_size);
  struct kinfo_proc record = {0};
  char list[1 + process.threads][stride];
  fill(&record, &process);
  for (int index = 0; index <= process.threads; index++) {
    memcpy(list[index], &record, stride);
    if (index == 0) continue;
    record.p_uru_minflt = record.p_uru_nvcsw = 1;
    record.p_uru_majflt = record.p_uru_nivcsw = 0;
  }
  return reply(list, sizeof list, old, old_size);
}

// A pointer to each string and a null pointer, then the strings.
static int strings(int pid, int kind, char *old, size_t *old_size) {
  struct host_process process;
  if (kind != KERN_PROC_ARGV && kind != KERN_PROC_ENV) return fail(EOPNOTSUPP);
  if (find_process(pid, &process) < 0 || process.state == 'Z') return fail(ESRCH);
  if (!old) return *old_size = ARG_MAX, 0;
  if (find_living(pid, &process, EINVAL) < 0) return -1;
  if (process.is_kernel) return fail(EINVAL);
  char *text, **slot = (char **)old;
  int length = read_strings(pid, kind == KERN_PROC_ENV, &text), count = 0;
  if (length < 0) return -1;
  for (int at = 0; at < length; at += strlen(text + at) + 1) count++;
  char *end = (char *)(slot + count + 1);
  if (end - old + length + 2 > *old_size) return free(text), fail(ENOMEM);
  memset(old, 0xa5, end - old);
  if (has_quirk(CUT_ARGUMENTS, pid)) count = host_faults.custom[2];
  for (const char *next = text; count > 0; count--, next += strlen(next) + 1) {
    end += strlen(*slot++ = strcpy(end, next)) + 1;
  }
  *slot = NULL;
  *old_size = end - old;
  return free(text), 0;
}

static int files(const int *name, u_int count, void *old, size_t *old_size) {
  if (count != 4 || name[0] != KERN_FILE_BYPID) return fail(EINVAL);
  if (name[2] < 1 || name[2] > sizeof(struct kinfo_file)) return fail(EINVAL);
  struct host_process process;
  if (find_living(name[1], &process, ESRCH) < 0 || process.is_kernel) return fail(ESRCH);
  int *fds, stride = name[2], total = list_descriptors(name[1], !old, &fds);
  if (total < 0) return -1;
  char *list = calloc(2 + total, stride);
  for (int index = 0; index < 2 + total; index++) {
    int fd = index == 0 ? KERN_FILE_TEXT : index == 1 ? KERN_FILE_CDIR : fds[index - 2];
    memcpy(list + index * stride, &(struct kinfo_file){.p_pid = name[1], .fd_fd = fd}, stride);
  }
  int result = reply(list, (2 + total) * stride, old, old_size);
  return free(list), free(fds), result;
}

static int kern(const int *name, u_int count, void *old, size_t *old_size) {
  struct host_process process;
  struct clockinfo rates = {.hz = 100, .stathz = STATHZ, .profhz = 1024};
  struct cpustats stats;
  switch (name[0]) {
    case KERN_PROC: return records(name + 1, count - 1, old, old_size);
    case KERN_PROC_ARGS: return count == 3 ? strings(name[1], name[2], old, old_size) : fail(EINVAL);
    case KERN_PROC_CWD:
      return find_living(name[1], &process, EINVAL) ?: reply_path(host_cwd, name[1], old, old_size);
    case KERN_FILE: return files(name + 1, count - 1, old, old_size);
    case KERN_BOOTTIME: return reply(&TIMEVAL(boot_time()), sizeof(struct timeval), old, old_size);
    case KERN_CLOCKRATE: return reply(&rates, sizeof rates, old, old_size);
    case KERN_CPUSTATS:
      stats.cs_flags = has_quirk(OFFLINE_CPU, name[1]) ? 0 : CPUSTATS_ONLINE;
      return cpu_ticks(name[1], STATHZ, stats.cs_time) ?: reply(&stats, sizeof stats, old, old_size);
    default: return fail(EOPNOTSUPP);
  }
}

int sysctl(const int *name, u_int count, void *old, size_t *old_size, void *new, size_t size) {
  if (count < 2) return fail(EINVAL);
  if (new) return fail(EPERM);
  if (name[0] == CTL_KERN) return kern(name + 1, count - 1, old, old_size);
  struct host_memory memory;
  if (host_memory(&memory) < 0) return fail(EIO);
  if (name[0] == CTL_HW && name[1] == HW_NCPU) return REPLY_VALUE(int, host_cpu_count());
  if (name[0] == CTL_HW && name[1] == HW_PHYSMEM64) return REPLY_VALUE(int64_t, memory.total);
  if (name[0] == CTL_VM && name[1] == VM_UVMEXP) {
    // Linux's inactive list has the cache in it; here the two are apart.
    struct uvmexp uvm = {UVM_COUNTERS(memory), .inactive = 1};
    return reply_struct(&uvm, sizeof uvm, old, old_size);
  }
  if (name[0] == CTL_VFS && name[1] == VFS_GENERIC && count == 3 && name[2] == VFS_BCACHESTAT) {
    struct bcachestats cache = {.numbufpages = PAGES(memory.cached)};
    return reply_struct(&cache, sizeof cache, old, old_size);
  }
  return fail(EOPNOTSUPP);
}

char *devname(dev_t device, mode_t type) {
  static char name[64];
  return terminal_name(device, type, name, sizeof name) < 0 ? "??" : name;
}

size_t strlcpy(char *to, const char *from, size_t capacity) {
  strncpy(to, from, capacity)[capacity - 1] = 0;
  return strlen(from);
}

int access(const char *path, int mode) {
  const int LINUX_AT_FDCWD = -100;
  return faccessat(LINUX_AT_FDCWD, path, mode, 0) < 0 ? fail(ENOENT) : 0;
}
