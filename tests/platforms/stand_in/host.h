// The real processes and figures of the Linux machine that runs the test, in plain types, so that
// C compiled against another system's headers can include this and fill that system's structs.
//
// A call gives 0 or a count, or minus a Linux errno, which fail_as_host() in stand_in.h translates.
// Times are nanoseconds and sizes bytes. Signal and limit numbers are Linux's.
//
// Only the caller and the processes that it started, directly or not, can be signalled, changed or
// asked for their environment; any other gives -EPERM, and a PID below 1 aborts the test.
#pragma once

typedef long long host_int;
typedef unsigned long long host_uint;

#define HOST_SECOND 1000000000LL
#define HOST_UNLIMITED (~0ULL)
#define HOST_MAX_GROUPS 256

// ---------------------------------------------------------------- faults

// Set by withFaults() in build.ts. Zero is no fault.
struct host_faults {
  host_int denied_pid;        // its record says `denied`, and the calls marked "private" give -EPERM
  host_int kernel_pid;        // PID 0 is listed and has a record
  host_int growths;           // each of this many listings more than doubles the table
  host_int empty_replies;     // this many calls of reply() succeed with no bytes
  host_int record_size_delta; // added by record_size()
  host_int clock_step;        // the wall clock has been stepped by this much
  host_int made_up_machine;   // the interfaces are the odd ones in host_network.c
  host_int custom[4];         // for a system's own stand-in to interpret
};
extern struct host_faults host_faults;

// ---------------------------------------------------------------- processes

struct host_process {
  int pid, ppid, pgid, sid;
  char state;    // R running, S sleeping, D in I/O, T stopped, Z zombie
  char name[64]; // cut by Linux at 15 bytes, and completed from the program's file name
  int is_kernel; // a kernel thread, or PID 0
  int denied;    // stands for another user's process
  unsigned uid[3], gid[3]; // real, effective, saved
  int group_count;
  unsigned groups[HOST_MAX_GROUPS];
  int nice, threads, umask;
  host_uint tty;  // st_rdev of the controlling terminal, or 0
  host_int start; // since boot
  host_int user_time, system_time, children_user_time, children_system_time;
  host_int rss, vms;
  host_int minor_faults, major_faults;
  host_int voluntary_switches, involuntary_switches; // of the main thread, except for the caller
  host_uint pending, blocked, ignored, caught; // signal n is bit n - 1; see foreign_mask()
  int wait_status;                             // of a zombie; see foreign_wait_status()
};

// Gives the count. The list is the caller's to free().
int host_pids(int **pids);
int host_process(int pid, struct host_process *process);

// Strings that each end in a NUL. Gives the byte count; the text is the caller's to free().
int host_arguments(int pid, char **text);
int host_environment(int pid, char **text); // private

// These write a NUL-terminated path and give its length. -ENOENT for a zombie or a kernel thread.
int host_exe(int pid, char *path, int capacity);
int host_cwd(int pid, char *path, int capacity);  // private
int host_root(int pid, char *path, int capacity); // private
// The path of a terminal, such as /dev/pts/3.
int host_terminal(host_uint tty, char *path, int capacity);

enum { HOST_FILE = 1, HOST_DIRECTORY, HOST_DEVICE, HOST_PIPE, HOST_SOCKET, HOST_OTHER };
enum { HOST_IPV4 = 1, HOST_IPV6, HOST_UNIX };
enum { HOST_STREAM = 1, HOST_DATAGRAM, HOST_SEQPACKET };
enum {
  HOST_ESTABLISHED = 1, HOST_SYN_SENT, HOST_SYN_RECEIVED, HOST_FIN_WAIT_1, HOST_FIN_WAIT_2,
  HOST_TIME_WAIT, HOST_CLOSED, HOST_CLOSE_WAIT, HOST_LAST_ACK, HOST_LISTEN, HOST_CLOSING
};

struct host_descriptor {
  int fd, kind;
  int readable, writable, appends;
  host_int position;
  host_uint inode;
  char path[1024]; // of a file, or of a bound Unix socket
  // For a socket. family is 0 for one that is none of the three.
  int family, type, tcp_state;
  unsigned char local[16], remote[16]; // network order; IPv4 in the first four
  int local_port, remote_port;
};

// Private. Gives the count; the list is the caller's to free().
int host_descriptors(int pid, struct host_descriptor **descriptors);

// These are private. Signal 0 may go to any process.
int host_kill(int pid, int signal);
int host_set_nice(int pid, int nice);
int host_get_limit(int pid, int resource, host_uint *soft, host_uint *hard);
int host_set_limit(int pid, int resource, host_uint soft, host_uint hard);

int host_own_pid(void);

// ---------------------------------------------------------------- the machine

enum { HOST_SELF, HOST_CHILDREN, HOST_THREAD };
struct host_usage {
  host_int user_time, system_time, max_rss, minor_faults, major_faults, blocks_in, blocks_out;
  host_int voluntary_switches, involuntary_switches;
};
int host_usage(int who, struct host_usage *usage);

// -ENOENT where the user database has no entry.
int host_user_name(unsigned uid, char *name, int capacity);

struct host_disk {
  host_uint block_size, blocks, free, available;
};
int host_disk(const char *path, struct host_disk *disk);

host_int host_since_boot(void);
host_int host_awake(void);
// Since 1970. Both move with clock_step; subtract that for a stamp taken before the step.
host_int host_wall_clock(void);
host_int host_boot_time(void);

struct host_memory {
  host_int total, free, available, active, inactive, buffers, cached, shared, swap_total, swap_free;
};
int host_memory(struct host_memory *memory);
int host_page_bytes(void);

struct host_cpu_times {
  host_int user, nice, system, idle, interrupt;
};
int host_cpu_count(void);
// `index` counts the online CPUs from 0; -1 gives their sum.
int host_cpu_times(int index, struct host_cpu_times *times);

struct host_cpu_stats {
  host_int switches, interrupts, soft_interrupts;
};
int host_cpu_stats(struct host_cpu_stats *stats);

// Over 1, 5 and 15 minutes. Gives the count.
int host_load_average(double *averages, int count);

// A descriptor from which these bytes can be read.
int host_open_bytes(const void *bytes, int size);
int host_read(int fd, void *buffer, int size);

// ---------------------------------------------------------------- network interfaces

#define HOST_MAX_ADDRESSES 16
enum { HOST_FULL_DUPLEX = 1, HOST_HALF_DUPLEX };

struct host_address {
  int family;
  // `destination` is the broadcast address or the far end, and zeros if there is neither.
  unsigned char address[16], netmask[16], destination[16];
};

struct host_traffic {
  host_uint bytes, packets, errors, drops;
};

struct host_interface {
  char name[16];
  int is_up, has_link, is_loopback, broadcasts, mtu, duplex;
  host_uint speed; // bits a second, or 0
  int mac_length;
  unsigned char mac[20];
  struct host_traffic in, out;
  int address_count;
  struct host_address addresses[HOST_MAX_ADDRESSES];
};

// Gives the count. The list is the caller's to free().
int host_interfaces(struct host_interface **interfaces);

// ---------------------------------------------------------------- event queues

enum { HOST_ON_EXIT = 1, HOST_ON_TRIGGER, HOST_ON_TIMER, HOST_ON_READABLE };
struct host_event {
  int kind, once;
  host_uint ident; // a PID, a descriptor or any number
  host_int data;   // a timer's period going in, an exit's wait status coming out
  host_uint user_data, note;
};

int host_queue_open(void);
// Replaces the watch that has the same kind and ident.
int host_queue_add(int queue, const struct host_event *watch);
int host_queue_remove(int queue, int kind, host_uint ident);
int host_queue_trigger(int queue, host_uint ident);
// A negative timeout is none.
int host_queue_wait(int queue, struct host_event *events, int capacity, host_int timeout);
// Any descriptor; a queue takes its watches along.
int host_close(int fd);

int *host_errno(void);
