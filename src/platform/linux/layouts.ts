// Linux on x64 and arm64. glibc and musl agree on every entry but utmp, which only glibc keeps.

import { bytes, i16, i32, i64, layout, u16, u32, u64, u8 } from "../../ffi/struct.ts";
import { COMMON_ERRNOS, rusageLayout, TIMESPEC } from "../posix/layouts.ts";
import type { Arch } from "../interface/abi.ts";

const ERRNOS = {
  ...COMMON_ERRNOS,
  EAGAIN: 11,
  ENAMETOOLONG: 36,
  ENOSYS: 38,
  ELOOP: 40,
  EOVERFLOW: 75,
  EOPNOTSUPP: 95,
  ENOTCONN: 107,
  ESTALE: 116,
};

// deno-fmt-ignore
const SIGNALS = {
  SIGHUP: 1, SIGINT: 2, SIGQUIT: 3, SIGILL: 4, SIGTRAP: 5, SIGABRT: 6, SIGIOT: 6, SIGBUS: 7,
  SIGFPE: 8, SIGKILL: 9, SIGUSR1: 10, SIGSEGV: 11, SIGUSR2: 12, SIGPIPE: 13, SIGALRM: 14,
  SIGTERM: 15, SIGSTKFLT: 16, SIGCHLD: 17, SIGCONT: 18, SIGSTOP: 19, SIGTSTP: 20, SIGTTIN: 21,
  SIGTTOU: 22, SIGURG: 23, SIGXCPU: 24, SIGXFSZ: 25, SIGVTALRM: 26, SIGPROF: 27, SIGWINCH: 28,
  SIGIO: 29, SIGPOLL: 29, SIGPWR: 30, SIGSYS: 31,
};

const LIMIT_IDS = {
  RLIMIT_CPU: 0,
  RLIMIT_FSIZE: 1,
  RLIMIT_DATA: 2,
  RLIMIT_STACK: 3,
  RLIMIT_CORE: 4,
  RLIMIT_RSS: 5,
  RLIMIT_NPROC: 6,
  RLIMIT_NOFILE: 7,
  RLIMIT_MEMLOCK: 8,
  RLIMIT_AS: 9,
  RLIMIT_LOCKS: 10,
  RLIMIT_SIGPENDING: 11,
  RLIMIT_MSGQUEUE: 12,
  RLIMIT_NICE: 13,
  RLIMIT_RTPRIO: 14,
  RLIMIT_RTTIME: 15,
};

const CONSTANTS = {
  RLIM_INFINITY: 0xffff_ffff_ffff_ffffn,
  RUSAGE_SELF: 0,
  RUSAGE_CHILDREN: -1,
  RUSAGE_THREAD: 1,
  PRIO_PROCESS: 0,
  _SC_CLK_TCK: 2,
  _SC_PAGESIZE: 30,
  CLOCK_MONOTONIC: 1,
  CLOCK_BOOTTIME: 7,
  USER_PROCESS: 7,

  IOPRIO_WHO_PROCESS: 1,
  IOPRIO_CLASS_SHIFT: 13,
  IOPRIO_NR_LEVELS: 8,
  IOPRIO_CLASS_NONE: 0,
  IOPRIO_CLASS_RT: 1,
  IOPRIO_CLASS_BE: 2,
  IOPRIO_CLASS_IDLE: 3,

  AT_FDCWD: -100,
  AT_STATX_DONT_SYNC: 0x4000,
  O_RDONLY: 0,
  O_WRONLY: 1,
  O_RDWR: 2,
  O_APPEND: 0x400,
  O_ASYNC: 0x2000,
  O_CLOEXEC: 0x80000,
  O_PATH: 0x200000,
  F_SETFL: 4,
  F_SETOWN: 8,
  F_SETSIG: 10,
  STATX_TYPE: 0x1,
  STATX_NLINK: 0x4,
  STATX_INO: 0x100,
  S_IFMT: 0o170000,
  S_IFCHR: 0o020000,
  S_IFREG: 0o100000,

  SYS_pidfd_send_signal: 424,
  SYS_pidfd_open: 434,
  PIDFD_GET_INFO: 0xc050ff0b,
  PIDFD_INFO_CREDS: 0x2,
  PIDFD_INFO_EXIT: 0x8,
  P_PID: 1,
  WNOHANG: 1,
  WEXITED: 4,
  WNOWAIT: 0x1000000,
  CLD_EXITED: 1,
  EFD_CLOEXEC: 0x80000,
  EFD_NONBLOCK: 0x800,
  EPOLL_CLOEXEC: 0x80000,
  EPOLL_CTL_ADD: 1,
  EPOLL_CTL_DEL: 2,
  EPOLLIN: 1,

  AF_UNIX: 1,
  AF_INET: 2,
  AF_INET6: 10,
  AF_NETLINK: 16,
  SOCK_STREAM: 1,
  SOCK_DGRAM: 2,
  SOCK_SEQPACKET: 5,
  SOCK_CLOEXEC: 0x80000,
  IPPROTO_TCP: 6,
  IPPROTO_UDP: 17,
  MSG_DONTWAIT: 0x40,
  NETLINK_SOCK_DIAG: 4,
  SOCK_DIAG_BY_FAMILY: 20,
  NLM_F_REQUEST: 0x1,
  NLM_F_DUMP: 0x300,
  NLMSG_ERROR: 2,
  NLMSG_DONE: 3,
  NLMSG_MIN_TYPE: 16,
  UDIAG_SHOW_NAME: 0x1,
  UDIAG_SHOW_PEER: 0x4,
  UNIX_DIAG_NAME: 0,
  UNIX_DIAG_PEER: 2,
  TCP_ESTABLISHED: 1,
  TCP_SYN_SENT: 2,
  TCP_SYN_RECV: 3,
  TCP_FIN_WAIT1: 4,
  TCP_FIN_WAIT2: 5,
  TCP_TIME_WAIT: 6,
  TCP_CLOSE: 7,
  TCP_CLOSE_WAIT: 8,
  TCP_LAST_ACK: 9,
  TCP_LISTEN: 10,
  TCP_CLOSING: 11,
};

const STRUCTS = {
  timespec: TIMESPEC,
  rusage: rusageLayout(i64),
  rlimit: layout("struct rlimit", 16, { soft: u64(0, "rlim_cur"), hard: u64(8, "rlim_max") }),
  passwd: layout("struct passwd", 48, { name: u64(0, "pw_name") }),
  statvfs: layout("struct statvfs", 112, {
    blockSize: u64(8, "f_frsize"),
    blocks: u64(16, "f_blocks"),
    free: u64(24, "f_bfree"),
    available: u64(32, "f_bavail"),
  }),
  sysinfo: layout("struct sysinfo", 112, {
    total: u64(32, "totalram"),
    free: u64(40, "freeram"),
    shared: u64(48, "sharedram"),
    buffers: u64(56, "bufferram"),
    swapTotal: u64(64, "totalswap"),
    swapFree: u64(72, "freeswap"),
    unit: u32(104, "mem_unit"),
  }),
  dirent: layout("struct dirent", 280, {
    length: u16(16, "d_reclen"),
    type: u8(18, "d_type"),
    name: bytes(19, 256, "d_name"),
  }),
  statx: layout("struct statx", 256, {
    links: u32(16, "stx_nlink"),
    mode: u16(28, "stx_mode"),
    inode: u64(32, "stx_ino"),
    rdevMajor: u32(128, "stx_rdev_major"),
    rdevMinor: u32(132, "stx_rdev_minor"),
    devMajor: u32(136, "stx_dev_major"),
    devMinor: u32(140, "stx_dev_minor"),
  }),
  siginfo: layout("siginfo_t", 128, {
    code: i32(8, "si_code"),
    pid: i32(16, "si_pid"),
    status: i32(24, "si_status"),
  }),
  pidfdInfo: layout("struct pidfd_info", 80, {
    mask: u64(0),
    realUid: u32(28, "ruid"),
    exitStatus: i32(60, "exit_code"),
  }),
  netlinkHeader: layout("struct nlmsghdr", 16, {
    length: u32(0, "nlmsg_len"),
    type: u16(4, "nlmsg_type"),
    flags: u16(6, "nlmsg_flags"),
  }),
  netlinkAttribute: layout("struct nlattr", 4, {
    length: u16(0, "nla_len"),
    type: u16(2, "nla_type"),
  }),
  // Ports are in network order, so they are read as bytes.
  inetRequest: layout("struct inet_diag_req_v2", 56, {
    family: u8(0, "sdiag_family"),
    protocol: u8(1, "sdiag_protocol"),
    states: u32(4, "idiag_states"),
    localPort: bytes(8, 2, "id.idiag_sport"),
  }),
  inetReply: layout("struct inet_diag_msg", 72, {
    state: u8(1, "idiag_state"),
    localPort: bytes(4, 2, "id.idiag_sport"),
    remotePort: bytes(6, 2, "id.idiag_dport"),
    localAddress: bytes(8, 16, "id.idiag_src"),
    remoteAddress: bytes(24, 16, "id.idiag_dst"),
    inode: u32(68, "idiag_inode"),
  }),
  unixRequest: layout("struct unix_diag_req", 24, {
    family: u8(0, "sdiag_family"),
    states: u32(4, "udiag_states"),
    show: u32(12, "udiag_show"),
  }),
  unixReply: layout("struct unix_diag_msg", 16, {
    type: u8(1, "udiag_type"),
    inode: u32(4, "udiag_ino"),
  }),
};

const UTMP_HEAD = {
  type: i16(0, "ut_type"),
  pid: i32(4, "ut_pid"),
  line: bytes(8, 32, "ut_line"),
  user: bytes(44, 32, "ut_user"),
  host: bytes(76, 256, "ut_host"),
};

const STAT_HEAD = { device: u64(0, "st_dev"), inode: u64(8, "st_ino") };

const X64 = {
  errnos: ERRNOS,
  signals: SIGNALS,
  limitIds: LIMIT_IDS,
  maxrssUnit: 1024,
  constants: {
    ...CONSTANTS,
    O_DIRECTORY: 0x10000,
    O_NOFOLLOW: 0x20000,
    SYS_getdents64: 217,
    SYS_ioprio_set: 251,
    SYS_ioprio_get: 252,
    SYS_newfstatat: 262,
    SYS_statx: 332,
  },
  structs: {
    ...STRUCTS,
    epollEvent: layout("struct epoll_event", 12, { events: u32(0), fd: i32(4, "data.fd") }),
    stat: layout("struct stat", 144, {
      ...STAT_HEAD,
      links: u64(16, "st_nlink"),
      mode: u32(24, "st_mode"),
    }),
    utmp: layout("struct utmpx", 384, {
      ...UTMP_HEAD,
      seconds: u32(340, "ut_tv.tv_sec"),
      micros: i32(344, "ut_tv.tv_usec"),
    }),
  },
};

export type LinuxAbi = typeof X64;

export const LINUX_ABI: Record<Arch, LinuxAbi> = {
  x64: X64,
  arm64: {
    ...X64,
    constants: {
      ...CONSTANTS,
      O_DIRECTORY: 0x4000,
      O_NOFOLLOW: 0x8000,
      SYS_ioprio_set: 30,
      SYS_ioprio_get: 31,
      SYS_getdents64: 61,
      SYS_newfstatat: 79,
      SYS_statx: 291,
    },
    structs: {
      ...STRUCTS,
      epollEvent: layout("struct epoll_event", 16, { events: u32(0), fd: i32(8, "data.fd") }),
      stat: layout("struct stat", 128, {
        ...STAT_HEAD,
        mode: u32(16, "st_mode"),
        links: u32(20, "st_nlink"),
      }),
      utmp: layout("struct utmpx", 400, {
        ...UTMP_HEAD,
        seconds: i64(344, "ut_tv.tv_sec"),
        micros: i64(352, "ut_tv.tv_usec"),
      }),
    },
  },
};
