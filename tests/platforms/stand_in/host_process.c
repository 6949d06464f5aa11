// The process table, from /proc.
#include "host_private.h"

#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

// The processes that make the table grow are made up, with PIDs above any that Linux gives out.
#define FIRST_PHANTOM 5000000
#define PF_KTHREAD 0x00200000

struct host_faults host_faults;
static int phantoms;

void host_set_faults(const struct host_faults *faults) {
  host_faults = *faults;
  phantoms = 0;
}

int read_whole(const char *path, char **text) {
  int fd = open(path, O_RDONLY | O_CLOEXEC), length = 0, got;
  if (fd < 0) return -errno;
  *text = NULL;
  do {
    *text = realloc(*text, length + 8193);
    got = result_of(read(fd, *text + length, 8192));
  } while (got > 0 && (length += got));
  close(fd);
  if (got < 0) return free(*text), got;
  (*text)[length] = 0;
  return length;
}

static int is_made_up(int pid) {
  if (pid == 0) return host_faults.kernel_pid != 0;
  return pid >= FIRST_PHANTOM && pid < FIRST_PHANTOM + phantoms;
}

int read_proc(int pid, const char *name, char **text) {
  char path[64];
  snprintf(path, sizeof path, "/proc/%d/%s", pid, name);
  int length = read_whole(path, text);
  return length == -ENOENT ? -ESRCH : length;
}

const char *after_label(const char *text, const char *label) {
  for (const char *line = text; line; line = strchr(line, '\n')) {
    if (*line == '\n') line++;
    if (strncmp(line, label, strlen(label)) == 0) return line + strlen(label);
  }
  return "";
}

int host_own_pid(void) { return getpid(); }

int host_pids(int **pids) {
  DIR *proc = opendir("/proc");
  if (!proc) return -errno;
  int count = 0;
  *pids = NULL;
  for (struct dirent *entry; (entry = readdir(proc));) {
    if (atoi(entry->d_name) <= 0) continue;
    *pids = realloc(*pids, (count + 1) * sizeof(int));
    (*pids)[count++] = atoi(entry->d_name);
  }
  closedir(proc);
  if (host_faults.growths > 0) {
    host_faults.growths--;
    phantoms += count + phantoms + 64;
  }
  *pids = realloc(*pids, (count + phantoms + 1) * sizeof(int));
  for (int index = 0; index < phantoms; index++) (*pids)[count++] = FIRST_PHANTOM + index;
  if (host_faults.kernel_pid) (*pids)[count++] = 0;
  return count;
}

// Descendants are remembered as they are seen, so that an orphan is still known as ours.
static struct { int pid; host_int start; } ours[1 << 14];
static int our_count;

static int is_remembered(int pid, host_int start) {
  for (int index = 0; index < our_count; index++) {
    if (ours[index].pid == pid && ours[index].start == start) return 1;
  }
  return 0;
}

static int read_stat(int pid, struct host_process *process) {
  char *text;
  int length = read_proc(pid, "stat", &text);
  if (length < 0) return length;
  char *name = strchr(text, '(') + 1, *rest = strrchr(text, ')');
  snprintf(process->name, sizeof process->name, "%.*s", (int)(rest - name), name);
  char state = rest[2];
  host_int field[53] = {0}; // numbered as in proc(5)
  rest += 3;
  for (int number = 4; number <= 52; number++) field[number] = strtoull(rest, &rest, 10);
  free(text);
  if (state == 'X' || field[20] == 0) return -ESRCH;
  // Linux shows a zombie once the first thread has exited; elsewhere it takes all of them.
  if (state == 'Z' && field[20] > 1) state = 'R';
  process->pid = pid;
  process->state = state == 't' ? 'T' : strchr("RDTZ", state) ? state : 'S';
  process->ppid = field[4];
  process->pgid = field[5];
  process->sid = field[6];
  process->tty = field[7];
  process->is_kernel = (field[9] & PF_KTHREAD) != 0;
  process->minor_faults = field[10];
  process->major_faults = field[12];
  process->user_time = from_ticks(field[14]);
  process->system_time = from_ticks(field[15]);
  process->children_user_time = from_ticks(field[16]);
  process->children_system_time = from_ticks(field[17]);
  process->nice = field[19];
  process->threads = field[20];
  process->start = from_ticks(field[22]);
  process->vms = field[23];
  process->rss = field[24] * host_page_bytes();
  process->wait_status = field[52];
  return 0;
}

static int is_ours(const struct host_process *process) {
  if (process->pid == getpid() || is_remembered(process->pid, process->start)) return 1;
  struct host_process parent;
  if (process->ppid <= 1 && process->ppid != getpid()) return 0;
  if (read_stat(process->ppid, &parent) < 0 || !is_ours(&parent)) return 0;
  if (our_count == sizeof ours / sizeof *ours) abort();
  ours[our_count].pid = process->pid;
  ours[our_count++].start = process->start;
  return 1;
}

static int read_status(int pid, struct host_process *process) {
  char *text, *end;
  int length = read_proc(pid, "status", &text);
  if (length < 0) return length;
  unsigned *uid = process->uid, *gid = process->gid;
  sscanf(after_label(text, "Uid:"), "%u %u %u", uid, uid + 1, uid + 2);
  sscanf(after_label(text, "Gid:"), "%u %u %u", gid, gid + 1, gid + 2);
  for (const char *at = after_label(text, "Groups:"); process->group_count < HOST_MAX_GROUPS;) {
    unsigned group = strtoul(at, &end, 10);
    if (end == at) break;
    process->groups[process->group_count++] = group;
    at = end;
  }
  process->umask = strtol(after_label(text, "Umask:"), NULL, 8);
  process->pending = strtoull(after_label(text, "SigPnd:"), NULL, 16) |
                     strtoull(after_label(text, "ShdPnd:"), NULL, 16);
  process->blocked = strtoull(after_label(text, "SigBlk:"), NULL, 16);
  process->ignored = strtoull(after_label(text, "SigIgn:"), NULL, 16);
  process->caught = strtoull(after_label(text, "SigCgt:"), NULL, 16);
  process->voluntary_switches = atoll(after_label(text, "voluntary_ctxt_switches:"));
  process->involuntary_switches = atoll(after_label(text, "nonvoluntary_ctxt_switches:"));
  struct host_usage usage;
  if (pid == getpid() && host_usage(HOST_SELF, &usage) == 0) {
    process->voluntary_switches = usage.voluntary_switches;
    process->involuntary_switches = usage.involuntary_switches;
  }
  // /proc also answers for the ID of a thread.
  int is_thread = atoi(after_label(text, "Tgid:")) != pid;
  free(text);
  return is_thread ? -ESRCH : 0;
}

static int read_link(int pid, const char *name, char *path, int capacity) {
  char link[64];
  snprintf(link, sizeof link, "/proc/%d/%s", pid, name);
  int length = result_of(readlink(link, path, capacity));
  if (length >= capacity) return -ENAMETOOLONG;
  if (length >= 0) path[length] = 0;
  return length;
}

static void complete_name(struct host_process *process) {
  char path[4096];
  if (strlen(process->name) != 15 || read_link(process->pid, "exe", path, sizeof path) < 0) return;
  const char *file = strrchr(path, '/') + 1;
  if (strncmp(file, process->name, 15) == 0) snprintf(process->name, 64, "%.63s", file);
}

int host_process(int pid, struct host_process *process) {
  *process = (struct host_process){.pid = pid, .state = 'S', .is_kernel = 1, .threads = 1};
  if (is_made_up(pid)) return strcpy(process->name, pid == 0 ? "kernel" : "phantom"), 0;
  int result = read_stat(pid, process);
  if (result == 0) result = read_status(pid, process);
  if (result < 0) return result;
  process->denied = pid == host_faults.denied_pid;
  complete_name(process);
  is_ours(process);
  return 0;
}

// Opens nothing, so that the caller can raise a limit on descriptors that it has lowered.
static int is_caller(int pid) { return pid == getpid() && pid != host_faults.denied_pid; }

int check_private(int pid) {
  if (is_caller(pid)) return 0;
  struct host_process process;
  int result = host_process(pid, &process);
  return result < 0 ? result : process.denied ? -EPERM : 0;
}

int check_ours(int pid) {
  if (is_caller(pid)) return 0;
  struct host_process process;
  int result = host_process(pid, &process);
  return result < 0 ? result : process.denied || is_made_up(pid) || !is_ours(&process) ? -EPERM : 0;
}

int host_arguments(int pid, char **text) {
  if (is_made_up(pid)) return *text = calloc(1, 1), 0;
  return read_proc(pid, "cmdline", text);
}

int host_environment(int pid, char **text) {
  return check_ours(pid) ?: read_proc(pid, "environ", text);
}

int host_exe(int pid, char *path, int capacity) {
  struct host_process process;
  return host_process(pid, &process) ?: read_link(pid, "exe", path, capacity);
}

int host_cwd(int pid, char *path, int capacity) {
  return check_private(pid) ?: read_link(pid, "cwd", path, capacity);
}

int host_root(int pid, char *path, int capacity) {
  return check_private(pid) ?: read_link(pid, "root", path, capacity);
}

int host_terminal(host_uint tty, char *path, int capacity) {
  struct stat device;
  int length = snprintf(path, capacity, "/dev/pts/%u", minor(tty));
  return stat(path, &device) == 0 && device.st_rdev == tty ? length : -ENOENT;
}

// To the kernel, such a PID means the caller, its group or everybody.
static int check_target(int pid) {
  if (pid > 0) return check_ours(pid);
  fprintf(stderr, "A backend asked to signal or change PID %d\n", pid);
  abort();
}

int host_kill(int pid, int signal) {
  if (signal == 0 && pid > 0) return check_private(pid);
  return check_target(pid) ?: result_of(kill(pid, signal));
}

int host_set_nice(int pid, int nice) {
  return check_target(pid) ?: result_of(setpriority(PRIO_PROCESS, pid, nice));
}

int host_get_limit(int pid, int resource, host_uint *soft, host_uint *hard) {
  struct rlimit limit = {RLIM_INFINITY, RLIM_INFINITY};
  int result = check_private(pid);
  if (result == 0 && !is_made_up(pid)) result = result_of(prlimit(pid, resource, NULL, &limit));
  *soft = limit.rlim_cur;
  *hard = limit.rlim_max;
  return result;
}

int host_set_limit(int pid, int resource, host_uint soft, host_uint hard) {
  return check_target(pid) ?: result_of(prlimit(pid, resource, &(struct rlimit){soft, hard}, NULL));
}
