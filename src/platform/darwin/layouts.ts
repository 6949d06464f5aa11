// The records of macOS. They are the same on both architectures.

import { array, bytes, i16, i32, i64, i8, layout, u16, u32, u64, u8 } from "../../ffi/struct.ts";
import { interfaceStructs } from "../bsd/interfaces.ts";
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
    faults: i32(52, "pti_faults"),
    pageins: i32(56, "pti_pageins"),
    switches: i32(80, "pti_csw"),
    threads: i32(84, "pti_threadnum"),
    runningThreads: i32(88, "pti_numrunning"),
  }),
  proc_threadinfo: layout("struct proc_threadinfo", 112, {
    user: u64(0, "pth_user_time"),
    system: u64(8, "pth_system_time"),
    name: bytes(48, 64, "pth_name"),
  }),
  proc_regioninfo: layout("struct proc_regioninfo", 96, {
    references: u32(52, "pri_ref_count"),
    shareMode: u32(60, "pri_share_mode"),
    privatePages: u32(64, "pri_private_pages_resident"),
    sharedPages: u32(68, "pri_shared_pages_resident"),
    address: u64(80, "pri_address"),
    size: u64(88, "pri_size"),
  }),
  task_vm_info: layout("struct task_vm_info", 372, {
    peakRss: u64(24, "resident_size_peak"),
    anonymous: u64(48, "internal"),
    file: u64(64, "external"),
    compressed: u64(120),
  }),
  rusage_info: layout("struct rusage_info_v2", 160, {
    user: u64(16, "ri_user_time"),
    system: u64(24, "ri_system_time"),
    footprint: u64(72, "ri_phys_footprint"),
    childrenUser: u64(96, "ri_child_user_time"),
    childrenSystem: u64(104, "ri_child_system_time"),
    readBytes: u64(144, "ri_diskio_bytesread"),
    writeBytes: u64(152, "ri_diskio_byteswritten"),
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

  ...interfaceStructs({ ifaddrs: 56, sockaddr_dl: 20 }),
  if_data: layout("struct if_data", 96, {
    mtu: u32(8, "ifi_mtu"),
    baudrate: u32(16, "ifi_baudrate"),
  }),
  ifmediareq: layout("struct ifmediareq", 44, {
    name: bytes(0, 16, "ifm_name"),
    status: i32(24, "ifm_status"),
    active: i32(28, "ifm_active"),
  }),
  ifmibdata: layout("struct ifmibdata", 180, {
    name: bytes(0, 16, "ifmd_name"),
    dropsOut: u32(32, "ifmd_snd_drops"),
    baudrate: u64(68, "ifmd_data.ifi_baudrate"),
    packetsReceived: u64(76, "ifmd_data.ifi_ipackets"),
    errorsIn: u64(84, "ifmd_data.ifi_ierrors"),
    packetsSent: u64(92, "ifmd_data.ifi_opackets"),
    errorsOut: u64(100, "ifmd_data.ifi_oerrors"),
    bytesReceived: u64(116, "ifmd_data.ifi_ibytes"),
    bytesSent: u64(124, "ifmd_data.ifi_obytes"),
    dropsIn: u64(148, "ifmd_data.ifi_iqdrops"),
  }),

  malloc_statistics: layout("struct malloc_statistics_t", 32, {
    used: u64(8, "size_in_use"),
    reserved: u64(24, "size_allocated"),
  }),
  vm_statistics64: layout("struct vm_statistics64", 160, {
    free: u32(0, "free_count"),
    active: u32(4, "active_count"),
    inactive: u32(8, "inactive_count"),
    wired: u32(12, "wire_count"),
    purgeable: u32(88, "purgeable_count"),
    speculative: u32(92, "speculative_count"),
    swapins: u64(112),
    swapouts: u64(120),
    compressor: u32(128, "compressor_page_count"),
    fileBacked: u32(136, "external_page_count"),
    anonymous: u32(140, "internal_page_count"),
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

/** What only the kernel of Apple silicon has. It answers a program under Rosetta too. */
export const APPLE_SILICON_ABI = {
  constants: { PROCESSOR_CPU_STAT: 0x1000_0003 },
  structs: {
    processor_cpu_stat: layout("struct processor_cpu_stat", 36, {
      interrupts: u32(0, "irq_ex_cnt"),
    }),
  },
} as const;
