// The threads, counters and memory regions of a process, from Linux's own files.
#include <fcntl.h>
#include <libproc.h>
#include <mach/mach.h>
#include <stdio.h>
#include <unistd.h>

#include "xnu.h"

// These three are Linux's side of the kit, and glibc's.
int read_proc(int pid, const char *name, char **text);
const char *after_label(const char *text, const char *label);
long getdents64(int folder, void *entries, size_t room);

host_int labelled(int pid, const char *file, const char *label) {
  char *text;
  if (read_proc(pid, file, &text) < 0) return 0;
  host_int value = atoll(after_label(text, label));
  free(text);
  return value;
}

// A field of a `stat` file, numbered as in proc(5); -1 if the file has gone.
static host_int stat_field(int pid, const char *file, int number) {
  char *text;
  if (read_proc(pid, file, &text) < 0) return -1;
  char *at = strrchr(text, ')');
  for (int field = 2; field < number; field++) at = strchr(at + 1, ' ');
  host_int value = atoll(at);
  free(text);
  return value;
}

// ---------------------------------------------------------------- threads

int list_threads(int pid, uint64_t *ids, int room) {
  struct linux_entry {
    uint64_t inode, next;
    uint16_t length;
    char type, name[];
  } *entry;
  uint64_t entries[512];
  char path[64];
  snprintf(path, sizeof path, "/proc/%d/task", pid);
  int folder = open(path, O_RDONLY), count = 0;
  if (folder < 0) return fail(ESRCH), 0;
  for (long size; (size = getdents64(folder, entries, sizeof entries)) > 0;) {
    for (long at = 0; at < size; at += entry->length) {
      entry = (struct linux_entry *)((char *)entries + at);
      if (entry->name[0] != '.' && count < room / sizeof *ids) ids[count++] = atoi(entry->name);
    }
  }
  close(folder);
  return count * sizeof *ids;
}

int describe_thread(int pid, uint64_t id, struct proc_threadinfo *info) {
  const host_int TICK = HOST_SECOND / 100;
  char file[64], *name;
  snprintf(file, sizeof file, "task/%llu/stat", id);
  host_int user = stat_field(pid, file, 14), system = stat_field(pid, file, 15);
  int has_ended = HAS(ENDS_THREADS) && IS_CHOSEN(pid) && id != pid;
  if (user < 0 || system < 0 || has_ended) return fail(ESRCH);
  *info = (struct proc_threadinfo){.pth_user_time = user * TICK, .pth_system_time = system * TICK};
  // A thread has no name until it is given one, which is rare for the first.
  snprintf(file, sizeof file, "task/%llu/comm", id);
  if (id == pid || read_proc(pid, file, &name) < 0) return 0;
  memcpy(info->pth_name, name, strcspn(name, "\n"));
  free(name);
  return 0;
}

void count_events(int pid, struct proc_taskinfo *info) {
  info->pti_pageins = MAX(0, stat_field(pid, "stat", 12));
  info->pti_faults = MAX(0, stat_field(pid, "stat", 10)) + info->pti_pageins;
  uint64_t ids[1024];
  for (int index = list_threads(pid, ids, sizeof ids) / sizeof *ids; index-- > 0;) {
    char file[64];
    snprintf(file, sizeof file, "task/%llu/status", ids[index]);
    info->pti_csw += labelled(pid, file, "voluntary_ctxt_switches:");
    info->pti_csw += labelled(pid, file, "nonvoluntary_ctxt_switches:");
  }
}

// ---------------------------------------------------------------- memory

host_int anonymous_memory(int pid) { return 1024 * labelled(pid, "status", "RssAnon:"); }

host_int compressed_memory(int pid) {
  return HAS(COMPRESSED) && IS_CHOSEN(pid) ? anonymous_memory(pid) : 0;
}

int describe_region(int pid, uint64_t address, struct proc_regioninfo *info) {
  unsigned heap = (anonymous_memory(pid) - compressed_memory(pid)) / KERNEL_PAGE_SIZE;
  const struct { uint64_t start, mode, references, private, shared; } REGIONS[] = {
      {0x100000000, SM_COW, 9, 1, 500},         // a program that others run too
      {0x100800000, SM_COW, 1, 2, 4},           // data that nothing else refers to
      {0x180000000, SM_EMPTY},                  // the shared cache
      {0x300000000, SM_SHARED, 2, 0, 700},      // shared memory
      {0x600000000000, SM_PRIVATE, 1, heap, 0}, // the heap
  };
  const uint64_t SIZE = 0x800000;
  for (int index = 0; index < COUNT(REGIONS); index++) {
    if (address >= REGIONS[index].start + SIZE) continue;
    *info = (struct proc_regioninfo){
        .pri_address = REGIONS[index].start,
        .pri_size = SIZE,
        .pri_share_mode = REGIONS[index].mode,
        .pri_ref_count = REGIONS[index].references,
        .pri_private_pages_resident = REGIONS[index].private,
        .pri_shared_pages_resident = REGIONS[index].shared,
    };
    return 0;
  }
  return fail(EINVAL);
}

enum { FIRST_TASK_NAME = 0x1000000 };
static int task_names;

// For the tests of leaks.
int held_task_names(void) { return task_names; }

kern_return_t task_name_for_pid(mach_port_name_t caller, int pid, mach_port_name_t *name) {
  struct host_process process;
  *name = MACH_PORT_NULL;
  if (caller != TASK_NAME || HAS(SANDBOXED) || find_own(pid, &process)) return KERN_FAILURE;
  return task_names++, *name = FIRST_TASK_NAME + pid, KERN_SUCCESS;
}

kern_return_t mach_port_deallocate(ipc_space_t caller, mach_port_name_t name) {
  if (caller != TASK_NAME || name < FIRST_TASK_NAME) abort();
  return task_names--, KERN_SUCCESS;
}

kern_return_t task_info(task_name_t name, task_flavor_t flavor, task_info_t reply,
                        mach_msg_type_number_t *count) {
  int pid = name - FIRST_TASK_NAME;
  if (flavor != TASK_VM_INFO || *count < TASK_VM_INFO_REV0_COUNT) return KERN_INVALID_ARGUMENT;
  struct task_vm_info info = {
      .resident_size_peak = 1024 * labelled(pid, "status", "VmHWM:"),
      .internal = anonymous_memory(pid) - compressed_memory(pid),
      .external = 1024 * labelled(pid, "status", "RssFile:"),
      .compressed = compressed_memory(pid),
  };
  *count = TASK_VM_INFO_REV0_COUNT;
  memcpy(reply, &info, *count * sizeof(natural_t));
  return KERN_SUCCESS;
}
