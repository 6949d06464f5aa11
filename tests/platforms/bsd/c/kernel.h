// What the stand-ins of FreeBSD, OpenBSD and NetBSD share.
#pragma once

#include <sys/param.h>
#include <sys/time.h>

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/sysctl.h>

#include "stand_in.h"

// The custom faults are a quirk, the PID that has it and a count. See QUIRKS in stand_ins.ts.
enum quirk {
  REUSED = 1,       // the PID belongs to a younger process
  REUSED_MIDWAY,    // the same, from the first call about it that is not for its record
  IN_EXEC,          // the next `count` records of it show it inside execve
  BUSY,             // one in three of the other calls about it gives EBUSY, as during execve
  EXITING,          // it has begun to exit, and is no zombie yet
  UNMAPPED,         // its strings cannot be read
  MANY_GROUPS,      // it is in `count` groups, from 100 on
  STEPPED_MIDWAY,   // the clock is set back an hour once its record has been filled
  FORKED_AFTER_STEP,// it began after the clock had been set back a day
  CUT_ARGUMENTS,    // it has put a null pointer into argv, after `count` arguments
  NEW_VERSION,      // records that state a version state a later one
  OFFLINE_CPU,      // the PID stands for a CPU
  MANY_MOUNTS,      // there are `count` mounts
  LATIN1_MOUNT,     // the last mount is on "caf\xe9" in the working directory of PID `count`
  NO_LOGIN_FILE,    // opening the file of logins gives `count` as the errno
  NO_SOCKET,        // the PID stands for a family, 0 for all, which gives `count` as the errno
  MORE_FILES,       // it opens `count` more files once its list has been sized
};
int has_quirk(enum quirk quirk, int pid);
int is_in_exec(int pid);

// The machine that runs the tests may have no swap, so it is made up. In pages.
enum { SWAP_DEVICES = 2, SWAP_DEVICE_SIZE = 1000, SWAP_DEVICE_USED = 300 };
enum { SWAPPED_IN = 7, SWAPPED_OUT = 9 };

// host_process() with the quirks; 0, or -1 with errno set.
int find_process(int pid, struct host_process *process);
// For a call that is not for the record: also fails for one that has exited, with `gone`.
int find_living(int pid, struct host_process *process, int gone);

// The arguments or the environment, in a buffer to free(). Gives the length, or -1.
int read_strings(int pid, int environment, char **text);
// `read` is host_exe or host_cwd. A deleted file has no path.
int reply_path(int (*read)(int, char *, int), int pid, void *old, size_t *old_size);

// Fills one record; the caller has zeroed it.
typedef void record_filler(void *record, const struct host_process *process);
// The records of one process, or with -1 of all, each cut or padded to `stride` bytes.
int reply_records(int pid, record_filler *fill, size_t size, size_t stride, void *old, size_t *room);

// The numbers of its descriptors, in a list to free(). Gives the count, or -1.
int list_descriptors(int pid, int is_sizing, int **fds);
// The interface whose name is the first `length` bytes of `name`; 0, or -1 with errno set.
int find_interface(const char *name, size_t length, struct host_interface *found);

// A record whose size heeds the fault record_size_delta.
int reply_struct(const void *data, size_t size, void *old, size_t *old_size);
#define REPLY_VALUE(type, value) reply(&(type){value}, sizeof(type), old, old_size)
#define PAGES(bytes) ((bytes) / host_page_bytes())
#define SECONDS(time) ((time) / HOST_SECOND)
#define MICROS(time) ((time) % HOST_SECOND / 1000)
#define TIMEVAL(time) ((struct timeval){SECONDS(time), MICROS(time)})

// A CPU's counters at that rate, indexed by the CP_* constants. -1 if there is no such CPU.
int cpu_ticks(int cpu, int rate, uint64_t *ticks);
// The name under /dev, or -1.
int terminal_name(dev_t device, mode_t type, char *name, size_t capacity);
