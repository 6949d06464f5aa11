// Whose a process is, and its unique ID. The usual machine is that of an ordinary user: of the
// processes that were there before the test, two in five are root's and refuse the caller.
#include <signal.h>
#include <sys/resource.h>

#include "xnu.h"

static int is_roots(const struct host_process *process) {
  static struct host_process caller;
  if (!caller.pid) host_process(host_own_pid(), &caller);
  if (HAS(ROOTS_CHILDREN) && IS_CHOSEN(process->ppid)) return 1;
  if (process->start >= caller.start || process->pid == caller.ppid) return 0;
  return process->pid % 5 < 2;
}

int look_up(int pid, struct host_process *process) {
  if (host_process(pid, process) < 0) return fail(ESRCH);
  if (process->is_kernel || is_roots(process)) {
    process->denied = 1;
    memset(process->uid, 0, sizeof process->uid);
  }
  return 0;
}

int is_exiting(const struct host_process *process) {
  return process->state == 'Z' || (HAS(EXITING) && IS_CHOSEN(process->pid));
}

int find_live(int pid, struct host_process *process) {
  return look_up(pid, process) ?: is_exiting(process) ? fail(ESRCH) : 0;
}

int find_own(int pid, struct host_process *process) {
  return find_live(pid, process) ?: process->denied ? fail(EPERM) : 0;
}

static host_int since_boot(const struct host_process *process) {
  return process->start + (IS_CHOSEN(process->pid) ? START_SHIFT * HOST_SECOND : 0);
}

// The wall clock at the fork, which no later step changes.
host_int start_of(const struct host_process *process) {
  static host_int boot;
  if (!boot) boot = host_boot_time() - host_faults.clock_step;
  return (boot + since_boot(process)) / 1000;
}

// Grows with each fork, as the kernel's counter does. Linux's PIDs have 22 bits.
static uint64_t unique_id(const struct host_process *process) {
  return (since_boot(process) / (HOST_SECOND / 100) << 22) + process->pid;
}

// The kernel notes the parent at each fork and exec, and not when it reparents an orphan
// (pinsertchild in kern_proc.c). Here the note is made when a process is first seen, or is seen
// under a new name, so one that was orphaned unseen passes for one that has called exec since.
uint64_t note_parent(const struct host_process *process) {
  static struct {
    uint64_t id, parent_id;
    char name[sizeof process->name];
  } notes[1 << 16];
  __typeof__(*notes) *note = notes + process->pid % COUNT(notes);
  if (note->id != unique_id(process) || strcmp(note->name, process->name) != 0) {
    struct host_process parent;
    note->id = unique_id(process);
    note->parent_id = host_process(process->ppid, &parent) == 0 ? unique_id(&parent) : 0;
    strcpy(note->name, process->name);
  }
  return note->parent_id;
}

struct proc_uniqidentifierinfo identifiers_of(const struct host_process *process) {
  return (struct proc_uniqidentifierinfo){
      .p_uniqueid = unique_id(process),
      .p_puniqueid = note_parent(process),
  };
}

int kill(pid_t pid, int foreign) {
  struct host_process process;
  if (pid > 0 && look_up(pid, &process) == 0 && process.denied) return fail(EPERM);
  for (int signal = 0; signal < NSIG; signal++) {
    if (foreign_signal(signal) != foreign) continue;
    int result = host_kill(pid, signal);
    return result < 0 ? fail_as_host(result) : 0;
  }
  return fail(EINVAL);
}

int setpriority(int which, id_t pid, int nice) {
  struct host_process process = {0};
  if (which != PRIO_PROCESS) return fail(EINVAL);
  if (pid > 0 && find_own(pid, &process)) return -1;
  // Only root may raise a priority, even back to where it was.
  if (nice < process.nice) return fail(EACCES);
  int result = host_set_nice(pid, nice);
  return result < 0 ? fail_as_host(result) : 0;
}
