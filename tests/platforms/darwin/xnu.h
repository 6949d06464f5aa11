// What the files of the macOS stand-in share. Each call behaves as its namesake in xnu 11417 does.
#pragma once

#include <errno.h>
#include <libproc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/types.h>

#include "stand_in.h"
#include "xnu_private.h"

#define COUNT(array) (int)(sizeof(array) / sizeof *(array))

// The custom faults; stand_in.ts sets them.
#define HAS(quirk) ((host_faults.custom[0] & (quirk)) != 0)
#define IS_CHOSEN(pid) (host_faults.custom[1] != 0 && host_faults.custom[1] == (pid))
#define START_SHIFT host_faults.custom[2]
#define POWER_SUPPLY host_faults.custom[3]
enum {
  // Of the machine.
  ROSETTA = 1 << 0,
  ROSETTA_CONVERTS = 1 << 1,
  SANDBOXED = 1 << 2,
  OLD_VM_RECORD = 1 << 3,
  CACHED_VM_RECORD = 1 << 4,
  MANY_MOUNTS = 1 << 5,
  NO_VOLUME_SPACE = 1 << 6,
  APFS_VOLUMES = 1 << 7,
  OWN_SOCKETS_ONLY = 1 << 8,
  NO_DEVICES = 1 << 9,
  WRAPPED_COUNTERS = 1 << 10,
  // Of the chosen process.
  RESTRICTED = 1 << 11,
  EXITING = 1 << 12,
  TRACED = 1 << 13,
  NO_DESCRIPTORS = 1 << 14,
  CLOSES_FILES = 1 << 15,
  ENDS_THREADS = 1 << 16,
  ON_EJECTED_DISK = 1 << 17,
  ON_LOST_SERVER = 1 << 18,
  LONG_EXIT_CODE = 1 << 19,
  LONGER_TASK_RECORD = 1 << 20,
  ROOTS_CHILDREN = 1 << 21,
  COMPRESSED = 1 << 22,
};

// The names of the caller's two ports.
enum { HOST_NAME = 0x1a03, TASK_NAME = 0x203 };

#ifdef __arm64__
#define APPLE_SILICON 1
#else
#define APPLE_SILICON HAS(ROSETTA | ROSETTA_CONVERTS)
#endif
#define TICKS_PER_SECOND (APPLE_SILICON ? 24000000LL : HOST_SECOND)
#define KERNEL_PAGE_SIZE (APPLE_SILICON ? 16384 : 4096)

// These give 0, or -1 and errno. The first finds any process. The second misses zombies, as
// proc_find does, and the third also demands the same user.
int look_up(int pid, struct host_process *process);
int find_live(int pid, struct host_process *process);
int find_own(int pid, struct host_process *process);
int is_exiting(const struct host_process *process);
// Microseconds since 1970.
host_int start_of(const struct host_process *process);
// Gives the unique ID of the parent that the process had when it was first seen.
uint64_t note_parent(const struct host_process *process);
struct proc_uniqidentifierinfo identifiers_of(const struct host_process *process);

int process_records(int pid_or_all, void *old, size_t *old_size);
int process_strings(int pid, void *old, size_t *old_size);
int list_descriptors(int pid, void *buffer, int size);
int socket_table(int host_type, void *old, size_t *old_size);
int interface_table(void *old, size_t *old_size);

// Gives a byte count, and 0 for a failure.
int list_threads(int pid, uint64_t *ids, int room);
// These two give 0, or -1 and errno.
int describe_thread(int pid, uint64_t id, struct proc_threadinfo *info);
int describe_region(int pid, uint64_t address, struct proc_regioninfo *info);
void count_events(int pid, struct proc_taskinfo *info);
// In bytes. The first includes the second.
host_int anonymous_memory(int pid);
host_int compressed_memory(int pid);
// The number after a label in one of the process's files under /proc; 0 if there is none.
host_int labelled(int pid, const char *file, const char *label);
