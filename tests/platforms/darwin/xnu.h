// What the files of the macOS stand-in share. Each call behaves as its namesake in xnu 11417 does.
#pragma once

#include <errno.h>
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
enum { ROSETTA = 1, SANDBOXED = 2, OLD_VM_RECORD = 4, MANY_MOUNTS = 8, NO_VOLUME_SPACE = 16 };
// Of the chosen process.
enum { RESTRICTED = 32, EXITING = 64, TRACED = 128, NO_DESCRIPTORS = 256, CLOSES_FILES = 512 };
enum { ON_EJECTED_DISK = 1024, LONG_EXIT_CODE = 2048, LONGER_TASK_RECORD = 4096 };
enum { ON_LOST_SERVER = 1 << 13, ROOTS_CHILDREN = 1 << 17 };
// Of the machine again.
enum { CACHED_VM_RECORD = 1 << 14, ROSETTA_CONVERTS = 1 << 15, OWN_SOCKETS_ONLY = 1 << 16 };
enum { APFS_VOLUMES = 1 << 18 };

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
