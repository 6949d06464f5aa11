// Stands in for what Wine has none of, with records built from the real headers: logins, disks that
// count, a battery, and more services than one reply holds.

#define WIN32_NO_STATUS
#include <winsock2.h>

#include <windows.h>
#undef WIN32_NO_STATUS
#include <ntstatus.h>
#include <wchar.h>
#include <winioctl.h>
#include <winternl.h>
#include <wtsapi32.h>

#define SECOND 10000000LL
/** 2024-01-01 00:00 UTC. */
#define NEW_YEAR ((1704067200LL + 11644473600LL) * SECOND)

/** Blocks and handles that were given out and have not come back. */
static int outstanding;

int count_outstanding(void) { return outstanding; }

static void *give(const void *data, size_t size) {
  outstanding++;
  return memcpy(malloc(size), data, size);
}

void big_WTSFreeMemory(void *block) {
  outstanding--;
  free(block);
}

/** Session 5 ends before it is asked about. */
BOOL big_WTSEnumerateSessionsW(HANDLE server, DWORD reserved, DWORD version, void **out, DWORD *count) {
  static const WTS_SESSION_INFOW LIST[] = {{0}, {1}, {2}, {3}, {5}, {4}};
  if (server || reserved || version != 1) return FALSE;
  *count = sizeof LIST / sizeof *LIST;
  *out = give(LIST, sizeof LIST);
  return TRUE;
}

BOOL big_WTSQuerySessionInformationW(HANDLE server, DWORD id, WTS_INFO_CLASS class, void **out,
                                     DWORD *size) {
  static const WTSINFOW SESSIONS[] = {
      {.WinStationName = L"Services"},
      {.WinStationName = L"Console", .UserName = L"Zo\u00eb", .LogonTime.QuadPart = NEW_YEAR,
       .ConnectTime.QuadPart = NEW_YEAR + 999 * SECOND},
      {.WinStationName = L"RDP-Tcp#0", .UserName = L"twenty-letters-long!",
       .LogonTime.QuadPart = NEW_YEAR + SECOND},
      {.WinStationName = L"RDP-Tcp#1", .UserName = L"six", .LogonTime.QuadPart = NEW_YEAR},
      {.State = WTSDisconnected, .UserName = L"away", .LogonTime.QuadPart = NEW_YEAR},
  };
  static const WTS_CLIENT_ADDRESS CLIENTS[5] = {
      [2] = {AF_INET, {0, 0, 192, 0, 2, 1}},
      [3] = {AF_INET6, {0, 0, 0x20, 0x01, 0x0d, 0xb8, [17] = 1}},
      [4] = {AF_INET},
  };
  if (id > 4 || (class != WTSSessionInfo && class != WTSClientAddress)) return FALSE;
  *size = class == WTSSessionInfo ? sizeof *SESSIONS : sizeof *CLIENTS;
  *out = give(class == WTSSessionInfo ? (void *)&SESSIONS[id] : (void *)&CLIENTS[id], *size);
  return TRUE;
}

/** The list of devices needs more room than the first try has. */
DWORD big_QueryDosDeviceW(const wchar_t *name, wchar_t *out, DWORD room) {
  static const wchar_t NAMES[] = L"PhysicalDrive40\0C:\0PhysicalDrive2\0PhysicalDrive7\0CdRom0\0";
  if (name || room < 100000) return 0;
  memcpy(out, NAMES, sizeof NAMES);
  return sizeof NAMES / sizeof *NAMES;
}

/** The handle is the disk's number. An ordinary user may not read or write a disk. */
NTSTATUS big_NtOpenFile(ULONG_PTR *handle, ULONG access, OBJECT_ATTRIBUTES *target) {
  static const wchar_t PREFIX[] = L"\\??\\PhysicalDrive";
  const wchar_t *name = target->ObjectName->Buffer;
  if (wcsncmp(name, PREFIX, wcslen(PREFIX))) return STATUS_OBJECT_NAME_NOT_FOUND;
  if (access & ~(SYNCHRONIZE | FILE_READ_ATTRIBUTES)) return STATUS_ACCESS_DENIED;
  *handle = wcstoul(name + wcslen(PREFIX), NULL, 10);
  return STATUS_SUCCESS;
}

/** Disk 7 keeps no figures. Disk 40 answers late, and its count of reads wraps after one reading. */
NTSTATUS big_NtDeviceIoControlFile(ULONG_PTR disk, HANDLE event, void *apc, void *context,
                                   IO_STATUS_BLOCK *io, ULONG code, void *in, ULONG length,
                                   DISK_PERFORMANCE *out, ULONG room) {
  static DWORD reads = 0xfffffff0;
  if (code != IOCTL_DISK_PERFORMANCE || disk == 7) return STATUS_INVALID_DEVICE_REQUEST;
  if (room < sizeof *out + 64) return STATUS_BUFFER_TOO_SMALL;
  *out = (DISK_PERFORMANCE){.BytesRead.QuadPart = disk << 32, .BytesWritten.QuadPart = 512,
                            .ReadTime.QuadPart = 3 * SECOND / 2, .WriteTime.QuadPart = 4 * SECOND,
                            .ReadCount = disk == 40 ? reads : 1, .WriteCount = 2};
  if (disk != 40) return STATUS_SUCCESS;
  reads += 0x20;
  io->Status = STATUS_SUCCESS;
  SetEvent(event);
  return STATUS_PENDING;
}

BOOL big_GetSystemPowerStatus(SYSTEM_POWER_STATUS *status) {
  *status = (SYSTEM_POWER_STATUS){.ACLineStatus = AC_LINE_OFFLINE, .BatteryFlag = BATTERY_FLAG_LOW,
                                  .BatteryLifePercent = 23, .BatteryLifeTime = 1800};
  return TRUE;
}

static const wchar_t *const SERVICES[] = {L"Spooler", L"Secret", L"Untranslated"};

ULONG_PTR big_OpenSCManagerW(void *machine, void *database, DWORD access) {
  return access == SC_MANAGER_ENUMERATE_SERVICE ? (outstanding++, 100) : 0;
}

BOOL big_CloseServiceHandle(ULONG_PTR handle) { return outstanding--, TRUE; }

/** One service for each call. The stopped one still shows a PID. */
BOOL big_EnumServicesStatusExW(ULONG_PTR manager, int level, DWORD type, DWORD state,
                               ENUM_SERVICE_STATUS_PROCESSW *out, DWORD room, DWORD *needed,
                               DWORD *count, DWORD *resume, void *group) {
  static const DWORD STATES[] = {SERVICE_RUNNING, SERVICE_STOPPED, SERVICE_PAUSE_PENDING};
  wchar_t *text = (wchar_t *)(out + 1);
  *out = (ENUM_SERVICE_STATUS_PROCESSW){
      wcscpy(text, SERVICES[*resume]), wcscpy(text + 100, L"Anzeig\u00e9"),
      {.dwCurrentState = STATES[*resume], .dwProcessId = 400}};
  *count = 1;
  *resume = (*resume + 1) % 3;
  *needed = *resume ? 1000 : 0;
  return *resume == 0;
}

ULONG_PTR big_OpenServiceW(ULONG_PTR manager, const wchar_t *name, DWORD access) {
  if (!wcscmp(name, L"Secret") || access != SERVICE_QUERY_CONFIG) return 0;
  outstanding++;
  return wcscmp(name, L"Spooler") ? 2 : 1;
}

BOOL big_QueryServiceConfigW(ULONG_PTR service, QUERY_SERVICE_CONFIGW *out) {
  wchar_t *text = (wchar_t *)(out + 1);
  *out = (QUERY_SERVICE_CONFIGW){
      .dwStartType = service == 1 ? SERVICE_AUTO_START : SERVICE_DISABLED,
      .lpBinaryPathName = wcscpy(text, L"a.exe -k"),
      .lpServiceStartName = wcscpy(text + 100, service == 1 ? L"LocalSystem" : L"")};
  return TRUE;
}

BOOL big_QueryServiceConfig2W(ULONG_PTR service, DWORD level, SERVICE_DESCRIPTIONW *out) {
  if (service != 1 || level != SERVICE_CONFIG_DESCRIPTION) return FALSE;
  out->lpDescription = wcscpy((wchar_t *)(out + 1), L"Prints.");
  return TRUE;
}
