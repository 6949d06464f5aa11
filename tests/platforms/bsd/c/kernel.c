#include "kernel.h"

#ifndef __FreeBSD__
#include <sys/sched.h>
#endif

#define QUIRK host_faults.custom[0]
#define QUIRK_COUNT host_faults.custom[2]

int has_quirk(enum quirk quirk, int pid) { return QUIRK == quirk && host_faults.custom[1] == pid; }

int is_in_exec(int pid) { return has_quirk(IN_EXEC, pid) && QUIRK_COUNT-- > 0; }

int find_process(int pid, struct host_process *process) {
  int result = host_process(pid, process);
  if (result < 0) return fail_as_host(result);
  // Linux counts in ticks, which would hide how a kernel rounds.
  process->start += 999;
  if (has_quirk(REUSED, pid)) process->start += 5000;
  if (has_quirk(MANY_GROUPS, pid)) {
    process->group_count = QUIRK_COUNT;
    for (int index = 0; index < QUIRK_COUNT; index++) process->groups[index] = 100 + index;
  }
  return 0;
}

int find_living(int pid, struct host_process *process, int gone) {
  if (has_quirk(REUSED_MIDWAY, pid)) QUIRK = REUSED;
  if (has_quirk(BUSY, pid) && QUIRK_COUNT++ % 3 == 0) return fail(EBUSY);
  if (find_process(pid, process) < 0 || process->state == 'Z' || has_quirk(EXITING, pid)) {
    return fail(gone);
  }
  return 0;
}

int read_strings(int pid, int environment, char **text) {
  if (has_quirk(UNMAPPED, pid)) return fail(EFAULT);
  int length = environment ? host_environment(pid, text) : host_arguments(pid, text);
  return length < 0 ? fail_as_host(length) : length;
}

int reply_path(int (*read)(int, char *, int), int pid, void *old, size_t *old_size) {
  char path[MAXPATHLEN];
  int length = read(pid, path, sizeof path);
  if (length < 0) return fail_as_host(length);
  return strstr(path, " (deleted)") ? fail(ENOENT) : reply(path, length + 1, old, old_size);
}

int reply_records(int pid, record_filler *fill, size_t size, size_t stride, void *old, size_t *room) {
  int *pids = &pid, count = pid < 0 ? host_pids(&pids) : 1;
  if (count < 0) return fail_as_host(count);
  char *records = calloc(count, stride), *end = records, record[size];
  for (int index = 0; index < count; index++) {
    struct host_process process;
    if (find_process(pids[index], &process) < 0) continue;
#ifdef __NetBSD__
    // The kernel clears its one record only once.
    if (end == records || process.state == 'Z')
#endif
      memset(record, 0, size);
    fill(record, &process);
    memcpy(end, record, MIN(size, stride));
    end += stride;
    if (old && has_quirk(STEPPED_MIDWAY, process.pid)) {
      host_faults.clock_step -= 3600 * HOST_SECOND;
      QUIRK = 0;
    }
  }
  int result = reply(records, end - records, old, room);
  free(records);
  if (pids != &pid) free(pids);
  return result;
}

int list_descriptors(int pid, int is_sizing, int **fds) {
  struct host_descriptor *descriptors;
  int count = host_descriptors(pid, &descriptors);
  if (count < 0) return fail_as_host(count);
  static int has_opened;
  has_opened = has_quirk(MORE_FILES, pid) && (has_opened || !is_sizing);
  int total = count + (has_opened ? QUIRK_COUNT : 0);
  *fds = calloc(total, sizeof(int));
  for (int index = 0; index < total; index++) {
    (*fds)[index] = index < count ? descriptors[index].fd : 1000 + index;
  }
  return free(descriptors), total;
}

int reply_struct(const void *data, size_t size, void *old, size_t *old_size) {
  char record[record_size(size)];
  memset(record, 0xa5, sizeof record);
  memcpy(record, data, MIN(size, sizeof record));
  return reply(record, sizeof record, old, old_size);
}

int cpu_ticks(int cpu, int rate, uint64_t *ticks) {
  struct host_cpu_times times;
  if (cpu < 0 || cpu >= host_cpu_count() || host_cpu_times(cpu, &times) < 0) return fail(ENOENT);
  memset(ticks, 0, CPUSTATES * sizeof *ticks);
  ticks[CP_USER] = times.user / 1000 * rate / 1000000;
  ticks[CP_NICE] = times.nice / 1000 * rate / 1000000;
  ticks[CP_SYS] = times.system / 1000 * rate / 1000000;
  ticks[CP_INTR] = times.interrupt / 1000 * rate / 1000000;
  ticks[CP_IDLE] = times.idle / 1000 * rate / 1000000;
  return 0;
}

int terminal_name(dev_t device, mode_t type, char *name, size_t capacity) {
  char path[64];
  if (type != S_IFCHR || host_terminal(device, path, sizeof path) < 0) return -1;
  strncpy(name, path + strlen("/dev/"), capacity);
  return 0;
}
