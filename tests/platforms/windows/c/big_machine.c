// Stands in for the calls of a machine that Wine cannot be, with records built from the real headers:
// 130 CPUs in three groups, two page files, 400 days up, and the process table below.

#define WIN32_NO_STATUS
#include <winsock2.h>
#include <ws2ipdef.h>

#include <windows.h>
#undef WIN32_NO_STATUS
#include <iphlpapi.h>
#include <ntstatus.h>
#include <psapi.h>
#include <wchar.h>
#include <winternl.h>

#define SECOND 10000000LL
#define COUNT(array) (sizeof(array) / sizeof *(array))
/** 2024-01-01 00:00 UTC. */
#define BOOT ((1704067200LL + 11644473600LL) * SECOND)

enum { SystemProcessIdInformation = 88, SystemLogicalProcessorInformationEx = 107 };
enum { ProcessCommandLineInformation = 60 };

static const int GROUPS[] = {64, 40, 26}, FIRST[] = {0, 64, 104};

static const struct process {
  ULONG_PTR pid, ppid;
  const wchar_t *name;
  /** Seconds after boot; 0 where Windows keeps no creation time. */
  int born;
  /** A letter a thread: Running, Waiting, Suspended, Terminated. */
  const char *threads;
  BOOL opens;
} PROCESSES[] = {
    {0, 0, L"", 0, "RR"},
    {4, 0, L"System", 0, "WW"},
    {100, 4, L"protected.exe", 10, "WS"},
    {200, 204, L"loop-a.exe", 20, "SST"},
    {204, 200, L"loop-b.exe", 20, "WR"},
    {300, 304, L"orphan.exe", 30, "W"},
    {304, 4, L"newcomer.exe", 40, "W"},
    {400, 4, L"open.exe", 50, "W", TRUE},
};

static NTSTATUS reply(const void *data, ULONG length, void *out, ULONG room, ULONG *needed) {
  if (needed) *needed = length;
  if (length > room) return STATUS_INFO_LENGTH_MISMATCH;
  memcpy(out, data, length);
  return STATUS_SUCCESS;
}

static UNICODE_STRING place(void *room, const wchar_t *text) {
  return (UNICODE_STRING){.Length = 2 * wcslen(text), .Buffer = *text ? wcscpy(room, text) : NULL};
}

static const IO_COUNTERS IO = {1, 2, 3, 5LL << 32, 6LL << 32, 7};

/** Each record is padded, so that the table outgrows the first buffer. */
static NTSTATUS list_processes(char *out, ULONG room, ULONG *needed) {
  const ULONG stride = 20000;
  *needed = stride * COUNT(PROCESSES);
  if (*needed > room) return STATUS_INFO_LENGTH_MISMATCH;
  for (int index = 0; index < COUNT(PROCESSES); index++) {
    const struct process *process = &PROCESSES[index];
    SYSTEM_PROCESS_INFORMATION *record = (void *)(out + index * stride);
    SYSTEM_THREADS *thread = (void *)(record + 1);
    for (const char *state = process->threads; *state; state++, thread++) {
      *thread = (SYSTEM_THREADS){
          .UserTime.QuadPart = SECOND,
          .KernelTime.QuadPart = SECOND / 2,
          .ClientId.UniqueThread = (HANDLE)(10 * process->pid + 4 * (state - process->threads)),
          .ContextSwitchCount = 3000000000,
          .State = *state == 'R' ? StateRunning : *state == 'T' ? StateTerminated : StateWait,
          .WaitReason = *state == 'W' ? UserRequest : Suspended,
      };
    }
    *record = (SYSTEM_PROCESS_INFORMATION){
        .NextEntryOffset = index + 1 < COUNT(PROCESSES) ? stride : 0,
        .NumberOfThreads = strlen(process->threads),
        // These are WorkingSetPrivateSize, and HardFaultCount before another count.
        .Reserved = {{.QuadPart = 1LL << 32}, {.LowPart = 30, .HighPart = 99}},
        .CreateTime.QuadPart = process->born ? BOOT + process->born * SECOND : 0,
        .UserTime.QuadPart = 500 * SECOND,
        .KernelTime.QuadPart = SECOND / 4,
        .ImageName = place(thread, process->name),
        .UniqueProcessId = (HANDLE)process->pid,
        .InheritedFromUniqueProcessId = (HANDLE)process->ppid,
        .HandleCount = 77,
        .VirtualMemoryCounters = {.WorkingSetSize = 5LL << 30,
                                  .PeakWorkingSetSize = 6LL << 30,
                                  .PagefileUsage = 7LL << 30,
                                  .VirtualSize = 2LL << 40,
                                  .PageFaultCount = 10},
        .IoCounters = IO,
    };
  }
  return STATUS_SUCCESS;
}

static NTSTATUS find_image(HANDLE *pid) {
  const wchar_t *path = *pid == (HANDLE)100 ? L"\\Device\\HarddiskVolume3\\protected.exe" : L"Registry";
  UNICODE_STRING *name = (void *)(pid + 1);
  if (name->Length || name->MaximumLength % 2) return STATUS_INVALID_PARAMETER;
  if (name->MaximumLength <= 2 * wcslen(path)) return STATUS_INFO_LENGTH_MISMATCH;
  *name = place(name->Buffer, path);
  return STATUS_SUCCESS;
}

DWORD big_GetLogicalDrives(void) { return 1 << 2; }

DWORD big_QueryDosDeviceW(const wchar_t *name, wchar_t *out, DWORD room) {
  return wcslen(wcscpy(out, L"\\Device\\HarddiskVolume3")) + 2;
}

NTSTATUS big_NtQuerySystemInformation(ULONG class, void *out, ULONG room, ULONG *needed) {
  SYSTEM_BASIC_INFORMATION basics = {.PhysicalPageSize = 4096};
  SYSTEM_TIMEOFDAY_INFORMATION day = {.BootTime.QuadPart = BOOT};
  SYSTEM_PERFORMANCE_INFORMATION totals = {
      .ContextSwitches = 4000000000, .SystemCalls = 12, .NonPagedPoolUsage = 1 << 21};
  SYSTEM_PAGEFILE_INFORMATION files[3] = {{2 * sizeof *files, 1 << 20, 100}, {}, {0, 1 << 21, 28}};
  switch (class) {
  case SystemBasicInformation: return reply(&basics, sizeof basics, out, room, needed);
  case SystemTimeOfDayInformation: return reply(&day, sizeof day, out, room, needed);
  case SystemPerformanceInformation: return reply(&totals, sizeof totals, out, room, needed);
  case SystemPagefileInformation: return reply(files, sizeof files, out, room, needed);
  case SystemProcessIdInformation: return find_image(out);
  case SystemProcessInformation: return list_processes(out, room, needed);
  default: return STATUS_INVALID_INFO_CLASS;
  }
}

static NTSTATUS list_relations(ULONG kind, void *out, ULONG room, ULONG *needed) {
  static char list[8192];
  SYSTEM_LOGICAL_PROCESSOR_INFORMATION_EX *record = memset(list, 0, sizeof list);
  if (kind == RelationGroup) {
    PROCESSOR_GROUP_INFO *groups = record->Group.GroupInfo;
    record->Group.ActiveGroupCount = COUNT(GROUPS);
    for (int group = 0; group < COUNT(GROUPS); group++) {
      groups[group].MaximumProcessorCount = 64;
      groups[group].ActiveProcessorCount = GROUPS[group];
    }
    return reply(list, (char *)(groups + COUNT(GROUPS)) - list, out, room, needed);
  }
  const int size = offsetof(typeof(*record), Processor) + sizeof record->Processor;
  for (int core = 0; core < 65; core++) ((typeof(record))(list + core * size))->Size = size;
  return reply(list, 65 * size, out, room, needed);
}

NTSTATUS big_NtQuerySystemInformationEx(ULONG class, void *in, ULONG length, void *out, ULONG room,
                                        ULONG *needed) {
  if (class == SystemLogicalProcessorInformationEx)
    return list_relations(*(ULONG *)in, out, room, needed);
  if (length != sizeof(USHORT)) return STATUS_INVALID_PARAMETER;
  int group = *(USHORT *)in, count = GROUPS[group];
  SYSTEM_PROCESSOR_PERFORMANCE_INFORMATION times[64];
  ULONG interrupts[64][sizeof(SYSTEM_INTERRUPT_INFORMATION) / sizeof(ULONG)] = {};
  for (int index = 0; index < count; index++) {
    times[index] = (SYSTEM_PROCESSOR_PERFORMANCE_INFORMATION){
        .IdleTime.QuadPart = 1000 * SECOND,
        .KernelTime.QuadPart = 1010 * SECOND,
        .UserTime.QuadPart = (FIRST[group] + index) * SECOND,
        .Reserved1 = {{.QuadPart = 2 * SECOND}, {.QuadPart = SECOND}},
        .Reserved2 = 3000000000,
    };
    interrupts[index][1] = 5;
  }
  if (class == SystemInterruptInformation)
    return reply(interrupts, count * sizeof *interrupts, out, room, needed);
  return reply(times, count * sizeof *times, out, room, needed);
}

/** The caller runs in the second group, and is told of no other. */
NTSTATUS big_NtPowerInformation(ULONG level, void *in, ULONG length, ULONG (*out)[6], ULONG room) {
  for (int index = 0; index < GROUPS[1]; index++) out[index][1] = 3000, out[index][2] = 2000 + index;
  return STATUS_SUCCESS;
}

void big_GetCurrentProcessorNumberEx(PROCESSOR_NUMBER *number) { number->Group = 1; }

ULONGLONG big_GetTickCount64(void) { return 400 * 86400000ULL; }

BOOL big_QueryUnbiasedInterruptTime(ULONGLONG *time) {
  *time = 300 * 86400 * SECOND;
  return TRUE;
}

/** The handle is the process's row in the table. */
NTSTATUS big_NtOpenProcess(const void **handle, ULONG access, void *attributes, CLIENT_ID *client) {
  for (const struct process *at = PROCESSES + 1; at < PROCESSES + COUNT(PROCESSES); at++) {
    if (at->pid != ((ULONG_PTR)client->UniqueProcess & ~3)) continue;
    *handle = at;
    return at->opens ? STATUS_SUCCESS : STATUS_ACCESS_DENIED;
  }
  return STATUS_INVALID_CID;
}

NTSTATUS big_NtOpenThread(void) { return STATUS_ACCESS_DENIED; }

// The caller is an ordinary user.
NTSTATUS big_NtOpenThreadToken(void) { return STATUS_NO_TOKEN; }
NTSTATUS big_RtlImpersonateSelf(void) { return STATUS_SUCCESS; }
NTSTATUS big_RtlAdjustPrivilege(void) { return STATUS_PRIVILEGE_NOT_HELD; }
NTSTATUS big_NtSetInformationThread(void) { return STATUS_SUCCESS; }

BOOL big_GlobalMemoryStatusEx(MEMORYSTATUSEX *status) {
  status->ullTotalPhys = 1LL << 40;
  return TRUE;
}

#define HEAP_AT 0x10000ULL
#define IMAGE_AT 0x7ff000000000ULL

/** 3,000 private pages, and two of the program, of which one is in other working sets too. */
static NTSTATUS list_pages(PSAPI_WORKING_SET_INFORMATION *list, SIZE_T room) {
  typedef PSAPI_WORKING_SET_BLOCK Block;
  Block *pages = list->WorkingSetInfo;
  list->NumberOfEntries = 3002;
  if (room < sizeof *list + 3001 * sizeof *pages) return STATUS_INFO_LENGTH_MISMATCH;
  pages[0] = (Block){.VirtualPage = (IMAGE_AT >> 12) + 15, .Shared = 1, .ShareCount = 7};
  pages[1] = (Block){.VirtualPage = IMAGE_AT >> 12, .Shared = 1, .ShareCount = 1, .Protection = 31};
  for (int page = 0; page < 3000; page++)
    pages[2 + page] = (Block){.VirtualPage = (HEAP_AT >> 12) + page, .Protection = 4};
  return STATUS_SUCCESS;
}

NTSTATUS big_NtQueryVirtualMemory(HANDLE process, ULONG_PTR address, ULONG class, void *out,
                                  SIZE_T room, SIZE_T *needed) {
  static const struct { ULONG_PTR start, end; DWORD state, protection, type; } REGIONS[] = {
      {0, HEAP_AT, MEM_FREE, PAGE_NOACCESS},
      {HEAP_AT, 0x2010000, MEM_COMMIT, PAGE_READWRITE, MEM_PRIVATE},
      {0x2010000, IMAGE_AT, MEM_FREE, PAGE_NOACCESS},
      {IMAGE_AT, IMAGE_AT + 0x10000, MEM_COMMIT, PAGE_EXECUTE_READ, MEM_IMAGE},
  };
  if (class == 1) return list_pages(out, room);
  if (class == 2) {
    *(UNICODE_STRING *)out = place((UNICODE_STRING *)out + 1, L"\\Device\\HarddiskVolume3\\open.exe");
    return STATUS_SUCCESS;
  }
  for (typeof(*REGIONS) *at = REGIONS; at < REGIONS + COUNT(REGIONS); at++) {
    if (address >= at->end) continue;
    *(MEMORY_BASIC_INFORMATION *)out = (MEMORY_BASIC_INFORMATION){
        .BaseAddress = (void *)at->start, .AllocationBase = (void *)at->start,
        .RegionSize = at->end - at->start, .State = at->state,
        .Protect = at->protection, .Type = at->type};
    return STATUS_SUCCESS;
  }
  return STATUS_INVALID_PARAMETER;
}

NTSTATUS big_NtClose(HANDLE handle) { return STATUS_SUCCESS; }

NTSTATUS big_NtWaitForSingleObject(HANDLE handle, BOOLEAN alertable, void *timeout) {
  return STATUS_TIMEOUT;
}

/** An empty mask stands for every group. */
static GROUP_AFFINITY affinity;
static ULONG io_priority = 2;

NTSTATUS big_NtSetInformationProcess(HANDLE handle, ULONG class, void *in, ULONG length) {
  if (class == ProcessIoPriority && length == sizeof io_priority) {
    io_priority = *(ULONG *)in;
    return STATUS_SUCCESS;
  }
  if (class != ProcessAffinityMask || length != sizeof affinity) return STATUS_INVALID_PARAMETER;
  affinity = *(GROUP_AFFINITY *)in;
  return STATUS_SUCCESS;
}

NTSTATUS big_NtQueryInformationProcess(const struct process *process, ULONG class, void *out,
                                       ULONG room, ULONG *needed) {
  static const USHORT all[] = {0, 1, 2};
  static const ULONG handles = 88;
  LARGE_INTEGER born = {.QuadPart = BOOT + process->born * SECOND};
  KERNEL_USER_TIMES times = {.CreateTime = {born.LowPart, born.HighPart},
                             .UserTime.QuadPart = 3 * SECOND,
                             .KernelTime.QuadPart = 2 * SECOND};
  PROCESS_BASIC_INFORMATION basics = {.ExitStatus = STATUS_PENDING, .AffinityMask = affinity.Mask};
  switch (class) {
  case ProcessTimes: return reply(&times, sizeof times, out, room, needed);
  case ProcessBasicInformation: return reply(&basics, sizeof basics, out, room, needed);
  case ProcessIoCounters: return reply(&IO, sizeof IO, out, room, needed);
  case ProcessIoPriority: return reply(&io_priority, sizeof io_priority, out, room, needed);
  case ProcessVmCounters:
    return reply(&(VM_COUNTERS){.PagefileUsage = 1LL << 33}, sizeof(VM_COUNTERS), out, room, needed);
  case ProcessHandleCount: return reply(&handles, sizeof handles, out, room, needed);
  case ProcessGroupInformation:
    return affinity.Mask ? reply(&affinity.Group, sizeof affinity.Group, out, room, needed)
                         : reply(all, sizeof all, out, room, needed);
  case ProcessCommandLineInformation: {
    wchar_t line[3000] = L"open.exe \"a b\" ";
    wmemset(line + wcslen(line), L'x', 2000);
    *needed = sizeof(UNICODE_STRING) + 2 * wcslen(line) + 2;
    if (*needed > room) return STATUS_INFO_LENGTH_MISMATCH;
    *(UNICODE_STRING *)out = place((UNICODE_STRING *)out + 1, line);
    return STATUS_SUCCESS;
  }
  default: return STATUS_INVALID_INFO_CLASS;
  }
}

/** A listener with a stray remote port, then 999 ownerless sockets; IPv6 is not installed. */
DWORD big_GetExtendedTcpTable(MIB_TCPTABLE_OWNER_PID *table, DWORD *size, BOOL sort, ULONG family,
                              ULONG class, ULONG reserved) {
  if (family != AF_INET) return ERROR_NOT_SUPPORTED;
  DWORD room = *size, loopback = 0x0100007f;
  *size = offsetof(MIB_TCPTABLE_OWNER_PID, table[1000]);
  if (*size > room) return ERROR_INSUFFICIENT_BUFFER;
  MIB_TCPROW_OWNER_PID *rows = table->table;
  table->dwNumEntries = 1000;
  rows[0] = (MIB_TCPROW_OWNER_PID){MIB_TCP_STATE_LISTEN, 0, 0xdead5000, 0, 0x1234, 100};
  for (int row = 1; row < 1000; row++)
    rows[row] = (MIB_TCPROW_OWNER_PID){MIB_TCP_STATE_TIME_WAIT, loopback, 0x5000, loopback, 0x0001};
  return NO_ERROR;
}

DWORD big_GetIfTable2(MIB_IF_TABLE2 **out) {
  MIB_IF_ROW2 *rows = (*out = calloc(1, offsetof(MIB_IF_TABLE2, Table[3])))->Table;
  (*out)->NumEntries = 3;
  rows[0].InterfaceAndOperStatusFlags.FilterInterface = TRUE;
  rows[1].OperStatus = IfOperStatusNotPresent;
  rows[2] = (MIB_IF_ROW2){
      .Alias = L"R\u00e9seau", .InterfaceAndOperStatusFlags.HardwareInterface = TRUE,
      .InOctets = 1LL << 40,   .OutOctets = 2,
      .InUcastPkts = 10,       .InNUcastPkts = 3,
      .OutUcastPkts = 20,      .OutNUcastPkts = 4,
      .InErrors = 5,           .OutErrors = 6,
      .InDiscards = 7,         .OutDiscards = 8,
      .InterfaceLuid.Value = 1ULL << 60 | 1,
      .OperStatus = IfOperStatusUp,
      .AccessType = NET_IF_ACCESS_BROADCAST,
      .Mtu = 9000,
      .TransmitLinkSpeed = -1,
      .PhysicalAddressLength = 6,
      .PhysicalAddress = {2, 0, 10, 0xbc, 0, 1, 0xee},
  };
  return NO_ERROR;
}

/** The second address belongs to another interface, whose ID differs in its lowest bit alone. */
DWORD big_GetUnicastIpAddressTable(ADDRESS_FAMILY family, MIB_UNICASTIPADDRESS_TABLE **out) {
  typedef MIB_UNICASTIPADDRESS_ROW Row;
  Row *rows = (*out = calloc(1, offsetof(MIB_UNICASTIPADDRESS_TABLE, Table[3])))->Table;
  (*out)->NumEntries = 3;
  rows[0] = (Row){.Address.Ipv4 = {AF_INET, 0, {{{192, 0, 2, 7}}}}, .OnLinkPrefixLength = 26};
  rows[1] = rows[0];
  rows[2] = (Row){.Address.Ipv6 = {AF_INET6, .sin6_addr = {{{0xfe, 0x80, [15] = 9}}}},
                  .OnLinkPrefixLength = 64};
  rows[0].InterfaceLuid.Value = rows[2].InterfaceLuid.Value = 1ULL << 60 | 1;
  rows[1].InterfaceLuid.Value = 1ULL << 60;
  return NO_ERROR;
}

void big_FreeMibTable(void *table) { free(table); }
