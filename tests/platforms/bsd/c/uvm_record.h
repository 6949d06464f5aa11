// The members that OpenBSD's kinfo_proc and NetBSD's kinfo_proc2 have under the same names.
#pragma once

#define FILL_ALWAYS(k, p)                                                                \
  do {                                                                                   \
    k->p_pid = p->pid, k->p_ppid = p->ppid, k->p__pgid = p->pgid, k->p_sid = p->sid;     \
    k->p_ruid = p->uid[0], k->p_uid = p->uid[1], k->p_svuid = p->uid[2];                 \
    k->p_rgid = p->gid[0], k->p_gid = p->gid[1], k->p_svgid = p->gid[2];                 \
    k->p_ngroups = MIN(p->group_count, KI_NGROUPS);                                      \
    memcpy(k->p_groups, p->groups, k->p_ngroups * sizeof(gid_t));                        \
    k->p_tdev = p->tty ?: NODEV;                                                         \
    *(uint32_t *)&k->p_siglist = foreign_mask(p->pending);                               \
    *(uint32_t *)&k->p_sigmask = foreign_mask(p->blocked);                               \
    *(uint32_t *)&k->p_sigignore = foreign_mask(p->ignored);                             \
    *(uint32_t *)&k->p_sigcatch = foreign_mask(p->caught);                               \
    k->p_nice = p->nice + NZERO;                                                         \
    k->p_xstat = foreign_wait_status(p->wait_status);                                    \
    strncpy(k->p_comm, p->name, MAXCOMLEN);                                              \
  } while (0)

#define FILL_IF_ALIVE(k, p, start)                                                       \
  do {                                                                                   \
    host_int children = p->children_user_time + p->children_system_time;                 \
    k->p_uvalid = 1;                                                                     \
    k->p_vm_rssize = PAGES(p->rss);                                                      \
    k->p_ustart_sec = SECONDS(start), k->p_ustart_usec = MICROS(start);                  \
    k->p_uutime_sec = SECONDS(p->user_time), k->p_uutime_usec = MICROS(p->user_time);    \
    k->p_ustime_sec = SECONDS(p->system_time), k->p_ustime_usec = MICROS(p->system_time); \
    k->p_uru_minflt = p->minor_faults, k->p_uru_majflt = p->major_faults;                \
    k->p_uru_nvcsw = p->voluntary_switches, k->p_uru_nivcsw = p->involuntary_switches;   \
    k->p_uctime_sec = SECONDS(children), k->p_uctime_usec = MICROS(children);            \
  } while (0)

// And those of their uvmexp.
#define UVM_COUNTERS(memory)                                                             \
  .pagesize = host_page_bytes(), .npages = PAGES(memory.total), .free = PAGES(memory.free), \
  .active = PAGES(memory.active), .swpages = SWAP_DEVICES * SWAP_DEVICE_SIZE,            \
  .swpginuse = SWAP_DEVICES * SWAP_DEVICE_USED, .nswget = SWAPPED_IN, .pgswapout = SWAPPED_OUT
