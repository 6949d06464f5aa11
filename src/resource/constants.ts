import type { LimitIds } from "../platform/interface/limits.ts";
import { backend } from "../platform/select.ts";

const ids: LimitIds = backend().limitIds;

/** No limit. Equal to Infinity on every platform. */
export const RLIM_INFINITY: number = Infinity;

// The platform's own C values, undefined where it has no such limit.

/** The largest core file, in bytes. */
export const RLIMIT_CORE: number | undefined = ids.RLIMIT_CORE;
/** CPU time, in seconds; SIGXCPU arrives at the soft limit. */
export const RLIMIT_CPU: number | undefined = ids.RLIMIT_CPU;
/** The largest file that may be written, in bytes. */
export const RLIMIT_FSIZE: number | undefined = ids.RLIMIT_FSIZE;
/** The data segment and heap, in bytes. */
export const RLIMIT_DATA: number | undefined = ids.RLIMIT_DATA;
/** The main thread's stack, in bytes. */
export const RLIMIT_STACK: number | undefined = ids.RLIMIT_STACK;
/** Resident memory, in bytes; Linux does not enforce it. */
export const RLIMIT_RSS: number | undefined = ids.RLIMIT_RSS;
/** Processes of the real user; on Linux, threads. */
export const RLIMIT_NPROC: number | undefined = ids.RLIMIT_NPROC;
/** One more than the highest descriptor that may be opened. */
export const RLIMIT_NOFILE: number | undefined = ids.RLIMIT_NOFILE;
/** An older name for {@linkcode RLIMIT_NOFILE}. */
export const RLIMIT_OFILE: number | undefined = ids.RLIMIT_OFILE;
/** Memory locked into RAM, in bytes. */
export const RLIMIT_MEMLOCK: number | undefined = ids.RLIMIT_MEMLOCK;
/** Another name for {@linkcode RLIMIT_AS}, on some BSDs and illumos. */
export const RLIMIT_VMEM: number | undefined = ids.RLIMIT_VMEM;
/** The address space, in bytes. */
export const RLIMIT_AS: number | undefined = ids.RLIMIT_AS;
/** File locks (Linux). */
export const RLIMIT_LOCKS: number | undefined = ids.RLIMIT_LOCKS;
/** POSIX message queues, in bytes (Linux). */
export const RLIMIT_MSGQUEUE: number | undefined = ids.RLIMIT_MSGQUEUE;
/** 20 minus the lowest nice value that may be set (Linux). */
export const RLIMIT_NICE: number | undefined = ids.RLIMIT_NICE;
/** The highest real-time priority (Linux). */
export const RLIMIT_RTPRIO: number | undefined = ids.RLIMIT_RTPRIO;
/** Real-time CPU without blocking, in microseconds (Linux). */
export const RLIMIT_RTTIME: number | undefined = ids.RLIMIT_RTTIME;
/** Queued signals of the real user (Linux). */
export const RLIMIT_SIGPENDING: number | undefined = ids.RLIMIT_SIGPENDING;
/** Socket buffers of the user, in bytes (FreeBSD, NetBSD, DragonFly). */
export const RLIMIT_SBSIZE: number | undefined = ids.RLIMIT_SBSIZE;
/** Swap of the user, in bytes (FreeBSD). */
export const RLIMIT_SWAP: number | undefined = ids.RLIMIT_SWAP;
/** Pseudo-terminals of the user (FreeBSD). */
export const RLIMIT_NPTS: number | undefined = ids.RLIMIT_NPTS;

// Every system that has one of these gives it this value.

/** The calling process, all its threads together. */
export const RUSAGE_SELF: number = 0;
/** The children that have exited and been reaped. */
export const RUSAGE_CHILDREN: number = -1;
/** The calling thread. */
export const RUSAGE_THREAD: number = 1;
/** The calling process and its reaped children. */
export const RUSAGE_BOTH: number = -2;
