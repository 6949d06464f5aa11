// Windows' records. They are the same on x64 and arm64. Times are in units of 100 ns.

import { array, bytes, i64, layout, u16, u32, u64, u8 } from "../../ffi/struct.ts";
import type { AbiTable } from "../interface/abi.ts";
import { NATIVE_CONSTANTS, PUBLISHED_CONSTANTS } from "./constants.ts";

const PUBLISHED_STRUCTS = {
  string: layout("UNICODE_STRING", 16, {
    length: u16(0, "Length"),
    address: u64(8, "Buffer"),
  }),
  objectAttributes: layout("OBJECT_ATTRIBUTES", 48, {
    length: u32(0, "Length"),
    name: u64(16, "ObjectName"),
    flags: u32(24, "Attributes"),
  }),
  clientId: layout("CLIENT_ID", 16, {
    pid: u64(0, "UniqueProcess"),
    thread: u64(8, "UniqueThread"),
  }),
  /** The other PIDs follow the first. */
  jobPids: layout("JOBOBJECT_BASIC_PROCESS_ID_LIST", 16, {
    assigned: u32(0, "NumberOfAssignedProcesses"),
    listed: u32(4, "NumberOfProcessIdsInList"),
    first: u64(8, "ProcessIdList"),
  }),
  jobLimits: layout("JOBOBJECT_EXTENDED_LIMIT_INFORMATION", 144, {
    flags: u32(16, "BasicLimitInformation.LimitFlags"),
  }),
  ioStatus: layout("IO_STATUS_BLOCK", 16, { status: u32(0, "Status") }),

  /** Its threads' records follow it. */
  process: layout("SYSTEM_PROCESS_INFORMATION", 256, {
    next: u32(0, "NextEntryOffset"),
    threads: u32(4, "NumberOfThreads"),
    created: i64(32, "CreateTime"),
    user: i64(40, "UserTime"),
    kernel: i64(48, "KernelTime"),
    name: bytes(56, 16, "ImageName"),
    pid: u64(80, "UniqueProcessId"),
    ppid: u64(88, "InheritedFromUniqueProcessId"),
    handles: u32(96, "HandleCount"),
    memory: bytes(112, 88, "VirtualMemoryCounters"),
    io: bytes(208, 48, "IoCounters"),
  }),
  thread: layout("SYSTEM_THREADS", 80, {
    kernel: i64(0, "KernelTime"),
    user: i64(8, "UserTime"),
    id: u64(48, "ClientId.UniqueThread"),
    switches: u32(64, "ContextSwitchCount"),
    state: u32(68, "State"),
    waitReason: u32(72, "WaitReason"),
  }),
  basics: layout("PROCESS_BASIC_INFORMATION", 48, {
    exitStatus: u32(0, "ExitStatus"),
    peb: u64(8, "PebBaseAddress"),
    affinity: u64(16, "AffinityMask"),
    ppid: u64(40, "InheritedFromUniqueProcessId"),
  }),
  times: layout("KERNEL_USER_TIMES", 32, {
    created: bytes(0, 8, "CreateTime"),
    kernel: i64(16, "KernelTime"),
    user: i64(24, "UserTime"),
  }),
  memory: layout("VM_COUNTERS", 88, {
    mapped: u64(8, "VirtualSize"),
    faults: u32(16, "PageFaultCount"),
    peakResident: u64(24, "PeakWorkingSetSize"),
    resident: u64(32, "WorkingSetSize"),
    committed: u64(72, "PagefileUsage"),
  }),
  region: layout("MEMORY_BASIC_INFORMATION", 48, {
    start: u64(0, "BaseAddress"),
    allocation: u64(8, "AllocationBase"),
    size: u64(24, "RegionSize"),
    state: u32(32, "State"),
    protection: u32(36, "Protect"),
    type: u32(40, "Type"),
  }),
  workingSet: layout("PSAPI_WORKING_SET_INFORMATION", 16, {
    count: u64(0, "NumberOfEntries"),
    pages: u64(8, "WorkingSetInfo"),
  }),
  heapSummary: layout("HEAP_SUMMARY", 40, {
    length: u32(0, "cb"),
    allocated: u64(8, "cbAllocated"),
    committed: u64(16, "cbCommitted"),
  }),
  heapOptimization: layout("HEAP_OPTIMIZE_RESOURCES_INFORMATION", 8, {
    version: u32(0, "Version"),
  }),
  io: layout("IO_COUNTERS", 48, {
    readCount: u64(0, "ReadOperationCount"),
    writeCount: u64(8, "WriteOperationCount"),
    readBytes: u64(24, "ReadTransferCount"),
    writeBytes: u64(32, "WriteTransferCount"),
  }),
  peb: layout("PEB", 712, { parameters: u64(32, "ProcessParameters") }),
  tokenUser: layout("TOKEN_USER", 16, { sid: u64(0, "User.Sid") }),
  sid: layout("SID", 12, {
    revision: u8(0, "Revision"),
    count: u8(1, "SubAuthorityCount"),
    authority: bytes(2, 6, "IdentifierAuthority"),
    parts: u32(8, "SubAuthority[0]"),
  }),

  systemBasics: layout("SYSTEM_BASIC_INFORMATION", 64, { pageSize: u32(8, "PhysicalPageSize") }),
  timeOfDay: layout("SYSTEM_TIMEOFDAY_INFORMATION", 48, { boot: i64(0, "BootTime") }),
  performance: layout("SYSTEM_PERFORMANCE_INFORMATION", 312, {
    nonPagedPool: u32(116, "NonPagedPoolUsage"),
    contextSwitches: u32(296, "ContextSwitches"),
    systemCalls: u32(308, "SystemCalls"),
  }),
  memoryStatus: layout("MEMORYSTATUSEX", 64, {
    length: u32(0, "dwLength"),
    total: u64(8, "ullTotalPhys"),
    available: u64(16, "ullAvailPhys"),
    commitLimit: u64(24, "ullTotalPageFile"),
    commitLeft: u64(32, "ullAvailPageFile"),
  }),
  pageFile: layout("SYSTEM_PAGEFILE_INFORMATION", 32, {
    next: u32(0, "NextEntryOffset"),
    pages: u32(4, "CurrentSize"),
    used: u32(8, "TotalUsed"),
  }),
  volumeSize: layout("FILE_FS_FULL_SIZE_INFORMATION", 32, {
    units: i64(0, "TotalAllocationUnits"),
    available: i64(8, "CallerAvailableAllocationUnits"),
    sectorsPerUnit: u32(24, "SectorsPerAllocationUnit"),
    sectorSize: u32(28, "BytesPerSector"),
  }),
  device: layout("FILE_FS_DEVICE_INFORMATION", 8, { type: u32(0, "DeviceType") }),
  fileFacts: layout("BY_HANDLE_FILE_INFORMATION", 52, { attributes: u32(0, "dwFileAttributes") }),
  fileStandard: layout("FILE_STANDARD_INFORMATION", 24, {
    isDeleted: u8(20, "DeletePending"),
    isDirectory: u8(21, "Directory"),
  }),
  filePosition: layout("FILE_POSITION_INFORMATION", 8, { offset: i64(0, "CurrentByteOffset") }),
  diskPerformance: layout("DISK_PERFORMANCE", 88, {
    readBytes: i64(0, "BytesRead"),
    writeBytes: i64(8, "BytesWritten"),
    readTime: i64(16, "ReadTime"),
    writeTime: i64(24, "WriteTime"),
    readCount: u32(40, "ReadCount"),
    writeCount: u32(44, "WriteCount"),
  }),
  power: layout("SYSTEM_POWER_STATUS", 12, {
    line: u8(0, "ACLineStatus"),
    flags: u8(1, "BatteryFlag"),
    percent: u8(2, "BatteryLifePercent"),
    secondsLeft: u32(4, "BatteryLifeTime"),
  }),

  sessionEntry: layout("WTS_SESSION_INFOW", 24, { id: u32(0, "SessionId") }),
  session: layout("WTSINFOW", 216, {
    station: array(u16(32, "WinStationName"), 32),
    user: array(u16(130, "UserName"), 21),
    connected: i64(176, "ConnectTime"),
    loggedOn: i64(200, "LogonTime"),
  }),
  clientAddress: layout("WTS_CLIENT_ADDRESS", 24, {
    family: u32(0, "AddressFamily"),
    address: bytes(4, 20, "Address"),
  }),
  service: layout("ENUM_SERVICE_STATUS_PROCESSW", 56, {
    name: u64(0, "lpServiceName"),
    displayName: u64(8, "lpDisplayName"),
    state: u32(20, "ServiceStatusProcess.dwCurrentState"),
    pid: u32(44, "ServiceStatusProcess.dwProcessId"),
  }),
  serviceConfig: layout("QUERY_SERVICE_CONFIGW", 64, {
    startType: u32(4, "dwStartType"),
    command: u64(16, "lpBinaryPathName"),
    account: u64(48, "lpServiceStartName"),
  }),
  serviceDescription: layout("SERVICE_DESCRIPTIONW", 8, { text: u64(0, "lpDescription") }),

  cpuTimes: layout("SYSTEM_PROCESSOR_PERFORMANCE_INFORMATION", 48, {
    idle: i64(0, "IdleTime"),
    kernel: i64(8, "KernelTime"),
    user: i64(16, "UserTime"),
    deferred: i64(24, "Reserved1[0]"),
    interrupt: i64(32, "Reserved1[1]"),
    interrupts: u32(40, "Reserved2"),
  }),
  relation: layout("SYSTEM_LOGICAL_PROCESSOR_INFORMATION_EX", 80, {
    size: u32(4, "Size"),
    groupCount: u16(10, "Group.ActiveGroupCount"),
    groups: bytes(32, 48, "Group.GroupInfo"),
  }),
  group: layout("PROCESSOR_GROUP_INFO", 48, { count: u8(1, "ActiveProcessorCount") }),
  groupAffinity: layout("GROUP_AFFINITY", 16, { mask: u64(0, "Mask"), group: u16(8, "Group") }),
  processorNumber: layout("PROCESSOR_NUMBER", 4, { group: u16(0, "Group") }),

  socketTable: layout("MIB_TCPTABLE_OWNER_PID", 28, {
    count: u32(0, "dwNumEntries"),
    rows: bytes(4, 24, "table"),
  }),
  tcp4: layout("MIB_TCPROW_OWNER_PID", 24, {
    state: u32(0, "dwState"),
    address: bytes(4, 4, "dwLocalAddr"),
    port: bytes(8, 4, "dwLocalPort"),
    remoteAddress: bytes(12, 4, "dwRemoteAddr"),
    remotePort: bytes(16, 4, "dwRemotePort"),
    pid: u32(20, "dwOwningPid"),
  }),
  tcp6: layout("MIB_TCP6ROW_OWNER_PID", 56, {
    address: bytes(0, 16, "ucLocalAddr"),
    port: bytes(20, 4, "dwLocalPort"),
    remoteAddress: bytes(24, 16, "ucRemoteAddr"),
    remotePort: bytes(44, 4, "dwRemotePort"),
    state: u32(48, "dwState"),
    pid: u32(52, "dwOwningPid"),
  }),
  udp4: layout("MIB_UDPROW_OWNER_PID", 12, {
    address: bytes(0, 4, "dwLocalAddr"),
    port: bytes(4, 4, "dwLocalPort"),
    pid: u32(8, "dwOwningPid"),
  }),
  udp6: layout("MIB_UDP6ROW_OWNER_PID", 28, {
    address: bytes(0, 16, "ucLocalAddr"),
    port: bytes(20, 4, "dwLocalPort"),
    pid: u32(24, "dwOwningPid"),
  }),
  interfaceTable: layout("MIB_IF_TABLE2", 1360, {
    count: u32(0, "NumEntries"),
    rows: bytes(8, 1352, "Table"),
  }),
  interface: layout("MIB_IF_ROW2", 1352, {
    luid: u64(0, "InterfaceLuid"),
    name: array(u16(28, "Alias"), 257),
    macLength: u32(1056, "PhysicalAddressLength"),
    mac: bytes(1060, 32, "PhysicalAddress"),
    mtu: u32(1124, "Mtu"),
    type: u32(1128, "Type"),
    access: u32(1144, "AccessType"),
    flags: bytes(1152, 1, "InterfaceAndOperStatusFlags"),
    status: u32(1156, "OperStatus"),
    speed: u64(1192, "TransmitLinkSpeed"),
    bytesIn: u64(1208, "InOctets"),
    unicastIn: u64(1216, "InUcastPkts"),
    otherIn: u64(1224, "InNUcastPkts"),
    dropsIn: u64(1232, "InDiscards"),
    errorsIn: u64(1240, "InErrors"),
    bytesOut: u64(1280, "OutOctets"),
    unicastOut: u64(1288, "OutUcastPkts"),
    otherOut: u64(1296, "OutNUcastPkts"),
    dropsOut: u64(1304, "OutDiscards"),
    errorsOut: u64(1312, "OutErrors"),
  }),
  addressTable: layout("MIB_UNICASTIPADDRESS_TABLE", 88, {
    count: u32(0, "NumEntries"),
    rows: bytes(8, 80, "Table"),
  }),
  address: layout("MIB_UNICASTIPADDRESS_ROW", 80, {
    address: bytes(0, 28, "Address"),
    luid: u64(32, "InterfaceLuid"),
    prefixLength: u8(60, "OnLinkPrefixLength"),
  }),
  socketAddress: layout("SOCKADDR_INET", 28, {
    family: u16(0, "si_family"),
    port: bytes(2, 2, "Ipv4.sin_port"),
    ipv4: bytes(4, 4, "Ipv4.sin_addr"),
    ipv6: bytes(8, 16, "Ipv6.sin6_addr"),
  }),
};

/** The records of ntdll whose members the Windows SDK does not publish. */
const NATIVE_STRUCTS = {
  parameters: layout("RTL_USER_PROCESS_PARAMETERS", 1040, {
    cwd: bytes(56, 16, "CurrentDirectory.DosPath"),
    commandLine: bytes(112, 16, "CommandLine"),
    environment: u64(128, "Environment"),
  }),
  string32: layout("UNICODE_STRING32", 8, {
    length: u16(0, "Length"),
    address: u32(4, "Buffer"),
  }),
  peb32: layout("PEB32", 1176, { parameters: u32(16, "ProcessParameters") }),
  parameters32: layout("RTL_USER_PROCESS_PARAMETERS32", 676, {
    cwd: bytes(36, 8, "CurrentDirectory.DosPath"),
    commandLine: bytes(64, 8, "CommandLine"),
    environment: u32(72, "Environment"),
  }),
  imageById: layout("SYSTEM_PROCESS_ID_INFORMATION", 24, {
    pid: u64(0, "ProcessId"),
    length: u16(8, "ImageName.Length"),
    capacity: u16(10, "ImageName.MaximumLength"),
    address: u64(16, "ImageName.Buffer"),
  }),
  /** The members of a process's record that mingw's header calls reserved. */
  processExtras: layout("SYSTEM_PROCESS_INFORMATION", 336, {
    privateResident: i64(8, "WorkingSetPrivateSize"),
    hardFaults: u32(16, "HardFaultCount"),
  }),
  processHandles: layout("PROCESS_HANDLE_SNAPSHOT_INFORMATION", 56, {
    count: u64(0, "NumberOfHandles"),
    rows: bytes(16, 40, "Handles"),
  }),
  processHandle: layout("PROCESS_HANDLE_TABLE_ENTRY_INFO", 40, {
    value: u64(0, "HandleValue"),
    access: u32(24, "GrantedAccess"),
    type: u32(28, "ObjectTypeIndex"),
  }),
  systemHandles: layout("SYSTEM_HANDLE_INFORMATION_EX", 56, {
    count: u64(0, "NumberOfHandles"),
    rows: bytes(16, 40, "Handles"),
  }),
  systemHandle: layout("SYSTEM_HANDLE_TABLE_ENTRY_INFO_EX", 40, {
    pid: u64(8, "UniqueProcessId"),
    value: u64(16, "HandleValue"),
    access: u32(24, "GrantedAccess"),
    type: u16(30, "ObjectTypeIndex"),
  }),
  volumeName: layout("FILE_VOLUME_NAME_INFORMATION", 8, {
    length: u32(0, "DeviceNameLength"),
    name: u16(4, "DeviceName"),
  }),
  priority: layout("PROCESS_PRIORITY_CLASS", 2, { class: u8(1, "PriorityClass") }),
  cpuInterrupts: layout("SYSTEM_INTERRUPT_INFORMATION", 24, { deferred: u32(4, "DpcCount") }),
  cpuPower: layout("PROCESSOR_POWER_INFORMATION", 24, {
    max: u32(4, "MaxMhz"),
    current: u32(8, "CurrentMhz"),
  }),
};

export const STRUCTS = { ...PUBLISHED_STRUCTS, ...NATIVE_STRUCTS };

// There are two tables because they are held against two sets of headers.
export const PUBLISHED_ABI: AbiTable = {
  constants: PUBLISHED_CONSTANTS,
  structs: PUBLISHED_STRUCTS,
};
export const NATIVE_ABI: AbiTable = { constants: NATIVE_CONSTANTS, structs: NATIVE_STRUCTS };
