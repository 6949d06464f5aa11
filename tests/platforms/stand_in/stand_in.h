// What posix.c offers a system's own stand-in. "Foreign" is that system; the host is Linux.
#pragma once

#include <stddef.h>

#include "host.h"

#define WEAK __attribute__((weak))

// Both set errno and give -1: to a foreign number, or to the match of a host call's result.
int fail(int foreign_errno);
int fail_as_host(int host_result);

// 0 or -1 for a number that has no match on the other side.
int foreign_signal(int linux_signal);
int linux_limit(int foreign_resource);

host_uint foreign_mask(host_uint linux_mask);
int foreign_wait_status(int linux_status);

// Any process's limits in foreign terms; 0, or -1 with errno set.
struct rlimit;
int get_limit_of(int pid, int foreign_resource, struct rlimit *limit);
int set_limit_of(int pid, int foreign_resource, const struct rlimit *limit);

// The copy-out of sysctl(3): with no `old`, the size alone; with too little room, what fits and
// ENOMEM. Heeds the fault empty_replies.
int reply(const void *data, size_t size, void *old, size_t *old_size);

// Whether kevent reports this process's exit as soon as it is asked to. By default, never.
int exit_fires_on_attach(int pid);

// The size to claim for a record. Heeds the fault record_size_delta.
size_t record_size(size_t real_size);
