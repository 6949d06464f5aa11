/** A limit by name: the RLIMIT_* constant without its prefix, in lower case. */
export type ResourceName =
  | "core"
  | "cpu"
  | "fsize"
  | "data"
  | "stack"
  | "rss"
  | "nproc"
  | "nofile"
  | "ofile"
  | "memlock"
  | "vmem"
  | "as"
  | "locks"
  | "msgqueue"
  | "nice"
  | "rtprio"
  | "rttime"
  | "sigpending"
  | "sbsize"
  | "swap"
  | "npts";

/** A limit's name or its RLIMIT_* constant, which is undefined where the platform lacks it. */
export type Resource = ResourceName | number | undefined;

/** C's `struct rusage`, in its order. A counter that the kernel does not keep reads 0. */
export interface ResourceUsage {
  /** Seconds of CPU in user mode. */
  utime: number;
  /** Seconds of CPU in the kernel. */
  stime: number;
  /** Peak resident memory, in bytes on every platform. */
  maxrss: number;
  /** Integral of shared memory size. */
  ixrss: number;
  /** Integral of unshared data size. */
  idrss: number;
  /** Integral of unshared stack size. */
  isrss: number;
  /** Page faults served without I/O. */
  minflt: number;
  /** Page faults that needed I/O. */
  majflt: number;
  /** Times swapped out. */
  nswap: number;
  /** Block input operations. */
  inblock: number;
  /** Block output operations. */
  oublock: number;
  /** Messages sent. */
  msgsnd: number;
  /** Messages received. */
  msgrcv: number;
  /** Signals received. */
  nsignals: number;
  /** Voluntary context switches. */
  nvcsw: number;
  /** Involuntary context switches. */
  nivcsw: number;
}
