// What the tables of the BSDs have in common. Each is the same on x64 and arm64.

import { i64, type Layout, layout, u64 } from "../../ffi/struct.ts";
import { COMMON_ERRNOS, type PosixAbi, TIMESPEC } from "../posix/layouts.ts";
import { INTERFACE_CONSTANTS, type InterfaceStructs } from "./interfaces.ts";
import type { KqueueHost } from "./kqueue.ts";
import { MOUNT_CONSTANTS, type MountHost } from "./mounts.ts";
import { TERMINAL_CONSTANTS } from "./terminal.ts";

export const BSD_ERRNOS = {
  ...COMMON_ERRNOS,
  ENOEXEC: 8,
  EAGAIN: 35,
  EOPNOTSUPP: 45,
  ELOOP: 62,
  ENAMETOOLONG: 63,
  ENOSYS: 78,
} as const;

export const BSD_SIGNALS = {
  SIGHUP: 1,
  SIGINT: 2,
  SIGQUIT: 3,
  SIGILL: 4,
  SIGTRAP: 5,
  SIGABRT: 6,
  SIGIOT: 6,
  SIGEMT: 7,
  SIGFPE: 8,
  SIGKILL: 9,
  SIGBUS: 10,
  SIGSEGV: 11,
  SIGSYS: 12,
  SIGPIPE: 13,
  SIGALRM: 14,
  SIGTERM: 15,
  SIGURG: 16,
  SIGSTOP: 17,
  SIGTSTP: 18,
  SIGCONT: 19,
  SIGCHLD: 20,
  SIGTTIN: 21,
  SIGTTOU: 22,
  SIGIO: 23,
  SIGXCPU: 24,
  SIGXFSZ: 25,
  SIGVTALRM: 26,
  SIGPROF: 27,
  SIGWINCH: 28,
  SIGINFO: 29,
  SIGUSR1: 30,
  SIGUSR2: 31,
} as const;

export const BSD_LIMIT_IDS = {
  RLIMIT_CPU: 0,
  RLIMIT_FSIZE: 1,
  RLIMIT_DATA: 2,
  RLIMIT_STACK: 3,
  RLIMIT_CORE: 4,
  RLIMIT_RSS: 5,
  RLIMIT_MEMLOCK: 6,
  RLIMIT_NPROC: 7,
  RLIMIT_NOFILE: 8,
} as const;

export const BSD_CONSTANTS = {
  RLIM_INFINITY: 0x7fff_ffff_ffff_ffffn,
  RUSAGE_SELF: 0,
  RUSAGE_CHILDREN: -1,
  PRIO_PROCESS: 0,
} as const;

/** The constants that FreeBSD, OpenBSD and NetBSD share. */
export const KERNEL_CONSTANTS = {
  ...BSD_CONSTANTS,
  ...TERMINAL_CONSTANTS,
  ...INTERFACE_CONSTANTS,
  ...MOUNT_CONSTANTS,
  AF_UNIX: 1,
  SOCK_DGRAM: 2,
  LINK_STATE_UNKNOWN: 0,
  MNT_SYNCHRONOUS: 0x2,
  MNT_NOEXEC: 0x4,
  MNT_NOSUID: 0x8,
  MNT_ASYNC: 0x40,
  MNT_EXPORTED: 0x100,
  MNT_LOCAL: 0x1000,
  MNT_QUOTA: 0x2000,
  PRIO_MIN: -20,
  PRIO_MAX: 20,
  CTL_KERN: 1,
  KERN_CLOCKRATE: 12,
  KERN_PROC_PID: 1,
  CP_USER: 0,
  CP_NICE: 1,
  CP_SYS: 2,
  EV_ADD: 0x1,
  EV_DELETE: 0x2,
  EV_ONESHOT: 0x10,
  NOTE_EXIT: 0x8000_0000,
} as const;

export const BSD_STRUCTS = {
  timespec: TIMESPEC,
  rlimit: layout("struct rlimit", 16, { soft: u64(0, "rlim_cur"), hard: u64(8, "rlim_max") }),
} as const;

export const TIMEVAL: Layout<"seconds" | "micros"> = layout("struct timeval", 16, {
  seconds: i64(0, "tv_sec"),
  micros: i64(8, "tv_usec"),
});

/** What every system's process record has, under our names. */
export type RecordKey =
  | `${"p" | "pp" | "pg" | "s"}id`
  | `${"real" | "effective" | "saved"}${"Uid" | "Gid"}`
  | `${"start" | "user" | "system" | "childrenUser"}${"Seconds" | "Micros"}`
  | "groupCount"
  | "groups"
  | "terminal"
  | "pending"
  | "blocked"
  | "ignored"
  | "caught"
  | "state"
  | "flags"
  | "nice"
  | "waitStatus"
  | "name"
  | "residentPages"
  | `${"minor" | "major"}Faults`
  | `${"voluntary" | "involuntary"}Switches`;

/** What every system's `struct if_data` has, under our names. */
export type TrafficKey =
  | `${"bytes" | "packets"}${"Sent" | "Received"}`
  | `errors${"In" | "Out"}`
  | "dropsIn"
  | "linkState"
  | "mtu"
  | "baudrate";

export interface BsdAbi extends PosixAbi {
  readonly errnos: typeof BSD_ERRNOS;
  readonly signals: Readonly<Record<string, number>>;
  readonly constants:
    & PosixAbi["constants"]
    & KqueueHost["abi"]["constants"]
    & {
      readonly [Name in keyof typeof KERNEL_CONSTANTS]: typeof KERNEL_CONSTANTS[Name];
    }
    & {
      /** The offset that the kernel adds to the nice value in a record. */
      readonly NZERO: number;
      readonly CP_SPIN?: number;
      readonly CP_INTR: number;
      readonly CP_IDLE: number;
      readonly _SC_NPROCESSORS_ONLN: number;
      readonly AF_INET6: number;
      readonly SOCK_CLOEXEC: number;
      readonly SIOCGIFMEDIA: number;
      readonly IFM_FDX: number;
      readonly IFM_HDX: number;
      readonly LINK_STATE_UP: number;
    };
  readonly structs:
    & PosixAbi["structs"]
    & KqueueHost["abi"]["structs"]
    & MountHost["abi"]["structs"]
    & InterfaceStructs
    & {
      readonly if_data: Layout<TrafficKey>;
      readonly ifmediareq: Layout<"name" | "active">;
      readonly clockinfo: Layout<"hz" | "stathz">;
    };
}
