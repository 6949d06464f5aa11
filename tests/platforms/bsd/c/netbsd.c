// NetBSD's sysctl tree, as far as we read it.
#include "kernel.h"

#include <sys/proc.h>
#include <sys/sched.h>
#include <uvm/uvm_extern.h>

#include "uvm_record.h"

#define HZ 100

static void fill(void *record, const struct host_process *p) {
  struct kinfo_proc2 *k = record;
  FILL_ALWAYS(k, p);
  k->p_nlwps = p->threads;
  int is_exiting = p->state == 'Z' || has_quirk(EXITING, p->pid);
  k->p_flag = is_exiting ? P_WEXIT : 0;
  k->p_stat = k->p_realstat = p->state == 'Z' ? SZOMB : p->state == 'T' ? SSTOP : SACTIVE;
  if (has_quirk(EXITING, p->pid)) k->p_stat = k->p_realstat = SDYING;
  // The rest takes a lock that exit and execve hold.
  if (is_exiting || is_in_exec(p->pid)) return;
  k->p_flag |= p->is_kernel ? L_SYSTEM : p->state == 'S' ? L_SINTR : 0;
  k->p_stat = p->state == 'R' ? LSONPROC : p->state == 'T' ? LSSTOP : LSSLEEP;
  // The wall clock as it was at the fork.
  host_int start = host_boot_time() - host_faults.clock_step + p->start;
  if (has_quirk(FORKED_AFTER_STEP, p->pid)) start -= 86400 * HOST_SECOND;
  FILL_IF_ALIVE(k, p, start);
  k->p_vm_msize = PAGES(p->vms);
}

static int records(const int *name, u_int count, void *old, size_t *old_size) {
  if (count != 4 || (name[0] != KERN_PROC_ALL && name[0] != KERN_PROC_PID)) return fail(EINVAL);
  int pid = name[0] == KERN_PROC_ALL ? -1 : name[1];
  return reply_records(pid, fill, sizeof(struct kinfo_proc2), name[2], old, old_size);
}

// The kernel keeps the path from execve, whatever becomes of the file.
static int first_path(int pid, char *path, int capacity) {
  int length = host_exe(pid, path, capacity);
  char *note = length < 0 ? NULL : strstr(path, " (deleted)");
  return note ? (*note = 0, note - path) : length;
}

static int proc_args(int pid, int kind, void *old, size_t *old_size) {
  struct host_process process;
  if (kind == KERN_PROC_PATHNAME || kind == KERN_PROC_CWD) {
    if (find_living(pid, &process, ESRCH) < 0) return -1;
    int result = reply_path(kind == KERN_PROC_CWD ? host_cwd : first_path, pid, old, old_size);
    return result < 0 && errno == ENOMEM ? fail(ENOSPC) : result;
  }
  if (kind != KERN_PROC_ARGV && kind != KERN_PROC_ENV) return fail(EINVAL);
  if (find_living(pid, &process, EINVAL) < 0) return -1;
  if (!old) return *old_size = ARG_MAX, 0;
  if (process.is_kernel) return fail(EINVAL);
  char *text;
  int length = read_strings(pid, kind == KERN_PROC_ENV, &text);
  if (length < 0) return -1;
  // What does not fit is dropped without an error.
  int result = reply(text, MIN(length, *old_size), old, old_size);
  return free(text), result;
}

// The name is: PID, PROC_PID_LIMIT, the resource plus one, and the side.
static int limit(const int *name, void *old, size_t *old_size, const void *new, size_t size) {
  struct host_process process;
  struct rlimit both;
  if (name[1] != PROC_PID_LIMIT) return fail(ENOENT);
  if (name[3] != PROC_PID_LIMIT_TYPE_SOFT && name[3] != PROC_PID_LIMIT_TYPE_HARD) return fail(ENOENT);
  if (find_living(name[0], &process, ESRCH) || get_limit_of(name[0], name[2] - 1, &both)) return -1;
  rlim_t *side = name[3] == PROC_PID_LIMIT_TYPE_SOFT ? &both.rlim_cur : &both.rlim_max;
  if (!new) return reply(side, sizeof *side, old, old_size);
  if (size != sizeof *side) return fail(EINVAL);
  memcpy(side, new, size);
  if (both.rlim_cur > both.rlim_max) return fail(EINVAL);
  // What passes that check is then adjusted without a word.
  if (name[2] - 1 == RLIMIT_NOFILE) {
    // The caller's hard limit stands for kern.maxfiles, as Linux may forbid anything above it.
    struct rlimit own;
    if (get_limit_of(host_own_pid(), RLIMIT_NOFILE, &own)) return -1;
    both.rlim_cur = MIN(both.rlim_cur, own.rlim_max);
    both.rlim_max = MIN(both.rlim_max, own.rlim_max);
  }
  if (name[2] - 1 == RLIMIT_STACK && both.rlim_cur < RLIM_INFINITY) {
    both.rlim_cur = roundup(both.rlim_cur, host_page_bytes());
  }
  return set_limit_of(name[0], name[2] - 1, &both);
}

static int files(const int *name, u_int count, void *old, size_t *old_size) {
  if (count != 4 || name[0] != KERN_FILE_BYPID || name[2] < 1) return fail(EINVAL);
  // To the kernel, PID 0 means every process.
  if (name[1] < 1) abort();
  struct host_process process;
  // One that is gone, exiting or inside execve is passed over.
  if (find_living(name[1], &process, ESRCH) < 0) return reply("", 0, old, old_size);
  int *fds, stride = name[2], total = list_descriptors(name[1], !old, &fds);
  if (total < 0) return -1;
  char *list = calloc(total, stride);
  for (int index = 0; index < total; index++) {
    struct kinfo_file file = {.ki_pid = name[1], .ki_fd = fds[index]};
    memcpy(list + index * stride, &file, MIN(sizeof file, stride));
  }
  int result = reply(list, total * stride, old, old_size);
  return free(list), free(fds), result;
}

static int kern(const int *name, u_int count, void *old, size_t *old_size) {
  struct clockinfo rates = {.hz = HZ, .stathz = 0};
  uint64_t ticks[CPUSTATES];
  switch (name[0]) {
    case KERN_PROC2: return records(name + 1, count - 1, old, old_size);
    case KERN_PROC_ARGS: return count == 3 ? proc_args(name[1], name[2], old, old_size) : fail(EINVAL);
    case KERN_FILE2: return files(name + 1, count - 1, old, old_size);
    case KERN_CLOCKRATE: return reply(&rates, sizeof rates, old, old_size);
    case KERN_CP_TIME:
      if (count != 2) return fail(EINVAL);
      return cpu_ticks(name[1], HZ, ticks) ?: reply(ticks, sizeof ticks, old, old_size);
    default: return fail(ENOENT);
  }
}

int sysctl(const int *name, u_int count, void *old, size_t *old_size, const void *new, size_t size) {
  if (count < 2) return fail(EINVAL);
  if (name[0] == CTL_PROC && count == 5) return limit(name + 1, old, old_size, new, size);
  if (new) return fail(EPERM);
  if (name[0] == CTL_KERN) return kern(name + 1, count - 1, old, old_size);
  struct host_memory memory;
  if (host_memory(&memory) < 0) return fail(EIO);
  if (name[0] == CTL_HW && name[1] == HW_NCPU) return REPLY_VALUE(int, host_cpu_count());
  if (name[0] == CTL_HW && name[1] == HW_PHYSMEM64) return REPLY_VALUE(uint64_t, memory.total);
  if (name[0] != CTL_VM || name[1] != VM_UVMEXP2) return fail(ENOENT);
  struct uvmexp_sysctl uvm = {
      UVM_COUNTERS(memory),
      .inactive = PAGES(memory.inactive),
      .filepages = PAGES(memory.cached),
  };
  return reply_struct(&uvm, sizeof uvm, old, old_size);
}

int sysctlbyname(const char *name, void *old, size_t *old_size, const void *new, size_t size) {
  static const char PREFIX[] = "net.interfaces.";
  const char *suffix = strstr(name, ".sndq.drops");
  if (strncmp(name, PREFIX, strlen(PREFIX)) == 0 && suffix) {
    struct host_interface interface;
    name += strlen(PREFIX);
    if (find_interface(name, suffix - name, &interface) < 0) return fail(ENOENT);
    return REPLY_VALUE(uint64_t, interface.out.drops);
  }
  struct host_memory memory;
  if (strcmp(name, "vm.bufmem") != 0 || host_memory(&memory) < 0) return fail(ENOENT);
  return REPLY_VALUE(u_long, memory.buffers);
}

int devname_r(dev_t device, mode_t type, char *name, size_t capacity) {
  return terminal_name(device, type, name, capacity) < 0 ? ENOENT : 0;
}
