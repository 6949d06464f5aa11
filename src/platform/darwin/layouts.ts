// The records of macOS. They are the same on both architectures.

import { array, bytes, i16, i32, i64, i8, layout, u16, u32, u64, u8 } from "../../ffi/struct.ts";
import { BSD_SIGNALS } from "../bsd/layouts.ts";
import { type PosixAbi, rusageLayout, TIMESPEC } from "../posix/layouts.ts";
import { CONSTANTS, ERRNOS, LIMIT_IDS } from "./constants.ts";

const STATFS = layout("struct statfs", 2168, {
  blockSize: u32(0, "f_bsize"),
  blocks: u64(8, "f_blocks"),
  free: u64(16, "f_bfree"),
  available: u64(24, "f_bavail"),
  flags: u32(64, "f_flags"),
  type: bytes(72, 16, "f_fstypename"),
  mountpoint: bytes(88, 1024, "f_mntonname"),
  device: bytes(1112, 1024, "f_mntfromname"),
});

export const STRUCTS = {
  timespec: TIMESPEC,
  rlimit: layout("struct rlimit", 16, { soft: u64(0, "rlim_cur"), hard: u64(8, "rlim_max") }),
  rusage: rusageLayout(i32),
  passwd: layout("struct passwd", 72, { name: u64(0, "pw_name") }),
  statvfs: STATFS,
  statfs: STATFS,
  attrlist: layout("struct attrlist", 24, { bitmapcount: u16(0), volattr: u32(8) }),
  kevent: layout("struct kevent", 32, {
    ident: u64(0),
    filter: i16(8),
    flags: u16(10),
    fflags: u32(12),
    data: i64(16),
    udata: u64(24),
  }),
  utmpx: layout("struct utmpx", 640, {
    user: bytes(0, 256, "ut_user"),
    line: bytes(260, 32, "ut_line"),
    pid: i32(292, "ut_pid"),
    type: i16(296, "ut_type"),
    seconds: i64(304, "ut_tv.tv_sec"),
    micros: i32(312, "ut_tv.tv_usec"),
    host: bytes(320, 256, "ut_host"),
  }),

  kinfo_proc: layout("struct kinfo_proc", 648, {
    startSeconds: i64(0, "kp_proc.p_starttime.tv_sec"),
    startMicros: i32(8, "kp_proc.p_starttime.tv_usec"),
    flags: i32(32, "kp_proc.p_flag"),
    state: i8(36, "kp_proc.p_stat"),
    pid: i32(40, "kp_proc.p_pid"),
    ignored: u32(232, "kp_proc.p_sigignore"),
    caught: u32(236, "kp_proc.p_sigcatch"),
    nice: i8(242, "kp_proc.p_nice"),
    name: bytes(243, 17, "kp_proc.p_comm"),
    waitStatus: u16(280, "kp_proc.p_xstat"),
    realUid: u32(392, "kp_eproc.e_pcred.p_ruid"),
    savedUid: u32(396, "kp_eproc.e_pcred.p_svuid"),
    realGid: u32(400, "kp_eproc.e_pcred.p_rgid"),
    savedGid: u32(404, "kp_eproc.e_pcred.p_svgid"),
    effectiveUid: u32(420, "kp_eproc.e_ucred.cr_uid"),
    groupCount: i16(424, "kp_eproc.e_ucred.cr_ngroups"),
    groups: array(u32(428, "kp_eproc.e_ucred.cr_groups"), 16),
    ppid: i32(560, "kp_eproc.e_ppid"),
    pgid: i32(564, "kp_eproc.e_pgid"),
    terminal: i32(572, "kp_eproc.e_tdev"),
  }),
  proc_bsdinfo: layout("struct proc_bsdinfo", 136, {
    name: bytes(64, 32, "pbi_name"),
    startSeconds: u64(120, "pbi_start_tvsec"),
    startMicros: u64(128, "pbi_start_tvusec"),
  }),
  proc_uniqidentifierinfo: layout("struct proc_uniqidentifierinfo", 56, {
    uniqueId: u64(16, "p_uniqueid"),
    parentUniqueId: u64(24, "p_puniqueid"),
  }),
  proc_taskinfo: layout("struct proc_taskinfo", 96, {
    vms: u64(0, "pti_virtual_size"),
    rss: u64(8, "pti_resident_size"),
    threads: i32(84, "pti_threadnum"),
    runningThreads: i32(88, "pti_numrunning"),
  }),
  rusage_info: layout("struct rusage_info_v1", 144, {
    user: u64(16, "ri_user_time"),
    system: u64(24, "ri_system_time"),
    childrenUser: u64(96, "ri_child_user_time"),
    childrenSystem: u64(104, "ri_child_system_time"),
  }),
  proc_vnodepathinfo: layout("struct proc_vnodepathinfo", 2352, {
    cwd: bytes(152, 1024, "pvi_cdir.vip_path"),
    rootType: i32(1312, "pvi_rdir.vip_vi.vi_type"),
    root: bytes(1328, 1024, "pvi_rdir.vip_path"),
  }),

  proc_fdinfo: layout("struct proc_fdinfo", 8, {
    fd: i32(0, "proc_fd"),
    type: u32(4, "proc_fdtype"),
  }),
  vnode_fdinfowithpath: layout("struct vnode_fdinfowithpath", 1200, {
    flags: u32(0, "pfi.fi_openflags"),
    position: i64(8, "pfi.fi_offset"),
    mode: u16(28, "pvip.vip_vi.vi_stat.vst_mode"),
    path: bytes(176, 1024, "pvip.vip_path"),
  }),
  socket_fdinfo: layout("struct socket_fdinfo", 792, {
    type: i32(176, "psi.soi_type"),
    protocol: i32(180, "psi.soi_protocol"),
    family: i32(184, "psi.soi_family"),
    kind: i32(256, "psi.soi_kind"),
    remotePort: i32(264, "psi.soi_proto.pri_in.insi_fport"),
    localPort: i32(268, "psi.soi_proto.pri_in.insi_lport"),
    generation: u64(272, "psi.soi_proto.pri_in.insi_gencnt"),
    versions: u8(288, "psi.soi_proto.pri_in.insi_vflag"),
    remoteAddress: bytes(296, 16, "psi.soi_proto.pri_in.insi_faddr"),
    localAddress: bytes(312, 16, "psi.soi_proto.pri_in.insi_laddr"),
    state: i32(344, "psi.soi_proto.pri_tcp.tcpsi_state"),
    localName: bytes(280, 255, "psi.soi_proto.pri_un.unsi_addr"),
    remoteName: bytes(535, 255, "psi.soi_proto.pri_un.unsi_caddr"),
  }),
  sockaddr_un: layout("struct sockaddr_un", 106, { path: bytes(2, 104, "sun_path") }),
  xinpgen: layout("struct xinpgen", 24, { length: u32(0, "xig_len") }),
  xinpcb64: layout("struct xinpcb64", 260, {
    remotePort: u16(16, "inp_fport"),
    localPort: u16(18, "inp_lport"),
    generation: u64(76, "inp_gencnt"),
    versions: u8(92, "inp_vflag"),
    remoteAddress: bytes(96, 16, "inp_dependfaddr"),
    localAddress: bytes(112, 16, "inp_dependladdr"),
    family: i32(176, "xi_socket.xso_family"),
  }),
  xtcpcb64: layout("struct xtcpcb64", 472, {
    socket: bytes(4, 260, "xt_inpcb"),
    state: i32(292, "t_state"),
  }),

  vm_statistics64: layout("struct vm_statistics64", 160, {
    free: u32(0, "free_count"),
    active: u32(4, "active_count"),
    inactive: u32(8, "inactive_count"),
    speculative: u32(92, "speculative_count"),
    swapins: u64(112),
    swapouts: u64(120),
    fileBacked: u32(136, "external_page_count"),
  }),
  xsw_usage: layout("struct xsw_usage", 32, {
    total: u64(0, "xsu_total"),
    free: u64(8, "xsu_avail"),
  }),
  processor_cpu_load_info: layout("struct processor_cpu_load_info", 16, {
    user: u32(0, "cpu_ticks[CPU_STATE_USER]"),
    system: u32(4, "cpu_ticks[CPU_STATE_SYSTEM]"),
    idle: u32(8, "cpu_ticks[CPU_STATE_IDLE]"),
    nice: u32(12, "cpu_ticks[CPU_STATE_NICE]"),
  }),
} as const;

/** The keys of one record's fields. */
export type FieldOf<Name extends keyof typeof STRUCTS> =
  & keyof (typeof STRUCTS)[Name]["fields"]
  & string;

export const DARWIN_ABI = {
  constants: CONSTANTS,
  errnos: ERRNOS,
  signals: BSD_SIGNALS,
  limitIds: LIMIT_IDS,
  structs: STRUCTS,
  maxrssUnit: 1,
} as const satisfies PosixAbi;
