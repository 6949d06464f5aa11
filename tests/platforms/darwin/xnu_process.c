#include <libproc.h>
#include <stdio.h>
#include <sys/sysctl.h>

#include "xnu.h"

static void fill_record(const struct host_process *process, struct kinfo_proc *record) {
  struct extern_proc *kp = &record->kp_proc;
  struct eproc *ep = &record->kp_eproc;
  memset(record, 0, sizeof *record);
  memset(&kp->p_starttime, 0xa5, sizeof kp->p_starttime);
  kp->p_starttime.tv_sec = start_of(process) / 1000000;
  kp->p_starttime.tv_usec = start_of(process) % 1000000;
  kp->p_flag = P_LP64 | (is_exiting(process) ? P_WEXIT : 0);
  if (HAS(TRACED) && IS_CHOSEN(process->pid)) kp->p_flag |= P_TRACED;
  kp->p_stat = process->state == 'Z' ? SZOMB : process->state == 'T' ? SSTOP : SRUN;
  if (HAS(EXITING) && IS_CHOSEN(process->pid)) kp->p_stat = SRUN;
  kp->p_pid = process->pid;
  kp->p_sigignore = foreign_mask(process->ignored);
  int by_default = sigmask(SIGURG) | sigmask(SIGCHLD) | sigmask(SIGIO) | sigmask(SIGWINCH) |
                   sigmask(SIGINFO);
  kp->p_sigignore |= by_default & ~foreign_mask(process->caught);
  if (is_exiting(process)) kp->p_sigignore = ~(sigmask(SIGKILL) | sigmask(SIGSTOP));
  kp->p_sigcatch = foreign_mask(process->caught);
  kp->p_nice = process->nice;
  strncpy(kp->p_comm, process->pid ? process->name : "kernel_task", MAXCOMLEN);
  kp->p_xstat = foreign_wait_status(process->wait_status);
  if (HAS(LONG_EXIT_CODE) && IS_CHOSEN(process->pid)) kp->p_xstat = USHRT_MAX;
  ep->e_pcred.p_ruid = process->uid[0];
  ep->e_ucred.cr_uid = process->uid[1];
  ep->e_pcred.p_svuid = process->uid[2];
  ep->e_pcred.p_rgid = process->gid[0];
  ep->e_pcred.p_svgid = process->gid[2];
  // The effective group is the first of the list.
  short *count = &ep->e_ucred.cr_ngroups;
  ep->e_ucred.cr_groups[(*count)++] = process->gid[1];
  for (int index = 0; index < process->group_count && *count < NGROUPS; index++) {
    gid_t group = process->groups[index];
    if (group != process->gid[1]) ep->e_ucred.cr_groups[(*count)++] = group;
  }
  ep->e_ppid = process->ppid;
  ep->e_pgid = process->pgid;
  ep->e_tdev = process->tty ? process->tty : NODEV;
}

static int walks;

// For the tests of cost: the kernel walks all processes for each call below, even for one PID.
int process_walks(void) { return walks; }

int process_records(int pid, void *old, size_t *old_size) {
  walks++;
  int *pids = &pid, count = pid < 0 ? host_pids(&pids) : 1;
  size_t stride = record_size(sizeof(struct kinfo_proc)), size = 0;
  char *table = calloc(count + 1, stride + sizeof(struct kinfo_proc));
  for (int index = 0; index < count; index++) {
    struct host_process process;
    if (look_up(pids[index], &process)) continue;
    note_parent(&process);
    fill_record(&process, (struct kinfo_proc *)(table + size));
    size += stride;
  }
  // The sizing call allows for five more.
  int result = reply(table, old ? size : size + 5 * stride, old, old_size);
  if (pid < 0) free(pids);
  free(table);
  return result;
}

// Linux adds this to the path of a deleted program.
static char *unmark_deleted(char *path) {
  char *mark = strstr(path, " (deleted)");
  if (mark) *mark = 0;
  return path;
}

static size_t aligned(size_t offset) { return (offset + 7) / 8 * 8; }

// The kernel keeps the count from the exec, whatever a title does to the strings afterwards.
static int count_at_exec(const struct host_process *process, const char *arguments, int size) {
  static struct { host_int start; int pid, size, count; } notes[1 << 12];
  __typeof__(*notes) *note = notes + process->pid % COUNT(notes);
  if (note->pid != process->pid || note->start != process->start || note->size != size) {
    *note = (__typeof__(*notes)){process->start, process->pid, size};
    for (int at = 0; at < size; at++) note->count += arguments[at] == 0;
  }
  return note->count;
}

int process_strings(int pid, void *old, size_t *old_size) {
  // The C library has wiped the first few.
  static const char KERNEL_STRINGS[] = "\0\0\0\0\0\0ptr_munge=\0\0\0main_stack=\0\0th_port=";
  struct host_process process;
  char path[1024], *arguments, *environment = NULL;
  if (!old || *old_size <= sizeof(int) || *old_size - sizeof(int) > ARG_MAX) return fail(EINVAL);
  if (find_own(pid, &process) || host_exe(pid, path, sizeof path) < 0) return fail(EINVAL);
  int arguments_size = host_arguments(pid, &arguments);
  if (arguments_size < 0) return fail(EINVAL);
  // A process that the test did not start passes for a restricted one.
  int restricted = HAS(RESTRICTED) && IS_CHOSEN(pid);
  int environment_size = restricted ? -1 : host_environment(pid, &environment);
  unmark_deleted(path);
  int count = count_at_exec(&process, arguments, arguments_size);

  char *data = calloc(1, 2048 + arguments_size + abs(environment_size));
  char *area = data + sizeof count;
  memcpy(data, &count, sizeof count);
  strcpy(area, path);
  size_t size = aligned(strlen(path) + 1);
  memcpy(area + size, arguments, arguments_size);
  size += arguments_size;
  if (environment_size >= 0) {
    memcpy(area + size, environment, environment_size);
    size = aligned(size + environment_size);
    memcpy(area + size, KERNEL_STRINGS, sizeof KERNEL_STRINGS);
    size = aligned(size + sizeof KERNEL_STRINGS);
    free(environment);
  }
  // A short buffer gets the end of the area, and no error.
  size_t room = *old_size - sizeof count;
  if (size > room) memmove(area, area + size - room, room), size = room;
  int result = reply(data, sizeof count + size, old, old_size);
  free(arguments);
  free(data);
  return result;
}

static uint64_t ticks(host_int nanoseconds) {
  if (HAS(ROSETTA_CONVERTS)) return nanoseconds;
  return nanoseconds / 1000 * (TICKS_PER_SECOND / 1000000);
}

// libproc's calls give a byte count, and 0 for a failure.
static int give(const void *record, size_t real_size, void *buffer, int room) {
  size_t size = record_size(real_size);
  if (size > room) return fail(ENOMEM), 0;
  memcpy(buffer, record, MIN(size, real_size));
  return size;
}

int proc_pidinfo(int pid, int flavor, uint64_t argument, void *buffer, int room) {
  struct host_process process;
  int is_public = flavor == PROC_PIDUNIQIDENTIFIERINFO;
  int finds_zombie = argument && (is_public || flavor == PROC_PIDTBSDINFO);
  if ((finds_zombie ? look_up : find_live)(pid, &process)) return 0;
  if (is_public) {
    struct proc_uniqidentifierinfo info = identifiers_of(&process);
    return give(&info, sizeof info, buffer, room);
  }
  if (process.denied) return fail(EPERM), 0;
  if (flavor == PROC_PIDLISTFDS) return list_descriptors(pid, buffer, room);
  if (flavor == PROC_PIDLISTTHREADIDS) return list_threads(pid, buffer, room);
  if (flavor == PROC_PIDTHREADID64INFO) {
    struct proc_threadinfo info;
    return describe_thread(pid, argument, &info) ? 0 : give(&info, sizeof info, buffer, room);
  }
  if (flavor == PROC_PIDREGIONINFO) {
    struct proc_regioninfo info;
    return describe_region(pid, argument, &info) ? 0 : give(&info, sizeof info, buffer, room);
  }
  if (flavor == PROC_PIDTBSDINFO) {
    struct proc_bsdinfo info = {
        .pbi_pid = pid,
        .pbi_start_tvsec = start_of(&process) / 1000000,
        .pbi_start_tvusec = start_of(&process) % 1000000,
    };
    // The name of an earlier program shows after the NUL.
    memset(info.pbi_name, 'x', sizeof info.pbi_name - 1);
    snprintf(info.pbi_name, sizeof info.pbi_name, "%s", unmark_deleted(process.name));
    return give(&info, sizeof info, buffer, room);
  }
  if (flavor == PROC_PIDTASKINFO) {
    if (HAS(LONGER_TASK_RECORD) && IS_CHOSEN(pid)) return fail(ENOMEM), 0;
    struct proc_taskinfo info = {
        .pti_virtual_size = process.vms,
        .pti_resident_size = MAX(0, process.rss - compressed_memory(pid)),
        .pti_threadnum = process.threads,
        .pti_numrunning = process.state == 'R' || pid == host_own_pid(),
    };
    count_events(pid, &info);
    return give(&info, sizeof info, buffer, room);
  }
  if (flavor != PROC_PIDVNODEPATHINFO) return fail(EINVAL), 0;
  if (HAS(ON_EJECTED_DISK) && IS_CHOSEN(pid)) return fail(ENOENT), 0;
  if (HAS(ON_LOST_SERVER) && IS_CHOSEN(pid)) return fail(ENOTCONN), 0;
  struct proc_vnodepathinfo info = {0};
  char root[MAXPATHLEN];
  int result = host_cwd(pid, info.pvi_cdir.vip_path, MAXPATHLEN);
  if (result >= 0) result = host_root(pid, root, sizeof root);
  if (result < 0) return fail(result == -ENOENT ? ESRCH : -result), 0;
  if (strcmp(root, "/") != 0) {
    const int VDIR = 2;
    info.pvi_rdir.vip_vi.vi_type = VDIR;
    strcpy(info.pvi_rdir.vip_path, root);
  }
  return give(&info, sizeof info, buffer, room);
}

int proc_pidpath(int pid, void *buffer, uint32_t room) {
  struct host_process process;
  struct host_disk disk;
  if (room < PROC_PIDPATHINFO_SIZE) return fail(ENOMEM), 0;
  if (room > PROC_PIDPATHINFO_MAXSIZE) return fail(EOVERFLOW), 0;
  if (find_live(pid, &process)) return 0;
  int length = host_exe(pid, buffer, room);
  if (length < 0) return fail(length == -ENOENT ? ESRCH : -length), 0;
  // The kernel looks the path up again, which fails for a deleted program.
  return host_disk(buffer, &disk) == -ENOENT ? (fail(ENOENT), 0) : length;
}

int proc_pid_rusage(int pid, int flavor, rusage_info_t *buffer) {
  struct host_process process;
  if (look_up(pid, &process)) return -1;
  if (process.denied) return fail(EPERM);
  if (flavor != RUSAGE_INFO_V2) return fail(EINVAL);
  *(struct rusage_info_v2 *)buffer = (struct rusage_info_v2){
      .ri_phys_footprint = anonymous_memory(pid),
      .ri_diskio_bytesread = labelled(pid, "io", "read_bytes:"),
      .ri_diskio_byteswritten = labelled(pid, "io", "write_bytes:"),
      .ri_user_time = ticks(process.user_time),
      .ri_system_time = ticks(process.system_time),
      .ri_child_user_time = ticks(process.children_user_time),
      .ri_child_system_time = ticks(process.children_system_time),
  };
  return 0;
}

char *devname_r(dev_t device, mode_t type, char *name, int room) {
  char path[256];
  if (type != S_IFCHR || host_terminal(device, path, sizeof path) < 0) return NULL;
  return strncpy(name, path + strlen("/dev/"), room);
}
