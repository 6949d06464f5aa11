// Independent answers, from Win32's documented calls where there are any.

#include <winsock2.h>

#include <windows.h>

#include <psapi.h>
#include <shellapi.h>
#include <tlhelp32.h>
#include <winternl.h>

/** Writes the arguments one after another, each with its NUL, and returns the units written. */
int split_line(const wchar_t *line, wchar_t *out) {
  int count, length = 0;
  wchar_t **parts = CommandLineToArgvW(line, &count);
  for (int index = 0; index < count; index++) {
    wcscpy(out + length, parts[index]);
    length += wcslen(parts[index]) + 1;
  }
  LocalFree(parts);
  return length;
}

static SYSTEM_HANDLE_INFORMATION *all_handles(void) {
  static char list[1 << 22];
  return NtQuerySystemInformation(SystemHandleInformation, list, sizeof list, NULL) ? 0 : (void *)list;
}

/** Wine counts no handles for a process, but does list them. */
int count_own_handles(void) {
  SYSTEM_HANDLE_INFORMATION *handles = all_handles();
  if (!handles) return -1;
  int count = 0;
  for (SYSTEM_HANDLE_ENTRY *at = handles->Handle; at < handles->Handle + handles->Count; at++) {
    count += at->OwnerPid == GetCurrentProcessId();
  }
  return count;
}

/** PROCESS_HANDLE_SNAPSHOT_INFORMATION, as System Informer's phnt describes it. */
struct handle_snapshot {
  ULONG_PTR count, reserved;
  struct { ULONG_PTR value, handles, pointers; ULONG access, type, attributes, reserved; } rows[];
};

/** Answers ProcessHandleInformation, which Wine does not know. */
NTSTATUS snapshot_handles(DWORD pid, struct handle_snapshot *out, ULONG *needed) {
  SYSTEM_HANDLE_INFORMATION *handles = all_handles();
  for (SYSTEM_HANDLE_ENTRY *at = handles->Handle; at < handles->Handle + handles->Count; at++) {
    if (at->OwnerPid != pid) continue;
    out->rows[out->count++] =
        (typeof(*out->rows)){.value = at->HandleValue, .access = at->AccessMask, .type = at->ObjectType};
  }
  *needed = offsetof(struct handle_snapshot, rows) + out->count * sizeof *out->rows;
  return 0;
}

int list_pids(DWORD *out) {
  HANDLE snapshot = CreateToolhelp32Snapshot(TH32CS_SNAPPROCESS, 0);
  PROCESSENTRY32W entry = {.dwSize = sizeof entry};
  int count = 0;
  for (BOOL more = Process32FirstW(snapshot, &entry); more; more = Process32NextW(snapshot, &entry))
    out[count++] = entry.th32ProcessID;
  CloseHandle(snapshot);
  return count;
}

/** The creation time in milliseconds since 1970. */
double created_at(HANDLE process) {
  ULARGE_INTEGER created, other;
  GetProcessTimes(process, (void *)&created, (void *)&other, (void *)&other, (void *)&other);
  return created.QuadPart / 10000 - 11644473600000;
}

double working_set(HANDLE process) {
  PROCESS_MEMORY_COUNTERS counters;
  GetProcessMemoryInfo(process, &counters, sizeof counters);
  return counters.WorkingSetSize;
}

DWORD affinity_of(HANDLE process) {
  DWORD_PTR own, system;
  GetProcessAffinityMask(process, &own, &system);
  return own;
}

/** Starts a command line as it is. The caller closes the handle. */
HANDLE start(wchar_t *line) {
  STARTUPINFOW startup = {.cb = sizeof startup};
  PROCESS_INFORMATION child;
  if (!CreateProcessW(NULL, line, 0, 0, FALSE, DETACHED_PROCESS, 0, 0, &startup, &child)) return 0;
  CloseHandle(child.hThread);
  return child.hProcess;
}

BOOL is_socket(SOCKET handle) {
  struct sockaddr_storage address;
  WSAStartup(MAKEWORD(2, 2), &(WSADATA){0});
  return getsockname(handle, (void *)&address, &(int){sizeof address}) == 0;
}

static BOOL may_debug(HANDLE token) {
  PRIVILEGE_SET wanted = {1, PRIVILEGE_SET_ALL_NECESSARY};
  BOOL enabled = FALSE;
  LookupPrivilegeValueA(NULL, SE_DEBUG_NAME, &wanted.Privilege[0].Luid);
  PrivilegeCheck(token, &wanted, &enabled);
  CloseHandle(token);
  return enabled;
}

/** 1 or 0 as this thread's own token has SeDebugPrivilege on or off, and -1 if it has no token. */
int thread_may_debug(void) {
  HANDLE token;
  return OpenThreadToken(GetCurrentThread(), TOKEN_QUERY, TRUE, &token) ? may_debug(token) : -1;
}

int process_may_debug(void) {
  HANDLE token;
  return OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &token) && may_debug(token);
}

/** As GetFileInformationByHandle on a file whose lock is held, for the file that is named "r+". */
static BOOL WINAPI describe_or_block(HANDLE file, BY_HANDLE_FILE_INFORMATION *facts) {
  wchar_t path[1024];
  DWORD length = GetFinalPathNameByHandleW(file, path, 1024, 0);
  if (length > 3 && !wcscmp(path + length - 3, L"\\r+")) Sleep(INFINITE);
  return GetFileInformationByHandle(file, facts);
}

void *blocking_probe(void) { return describe_or_block; }

/** Wine has no HeapSummary, so this adds up a walk of the heap. */
BOOL summarize_heap(HANDLE heap, DWORD flags, HEAP_SUMMARY *summary) {
  PROCESS_HEAP_ENTRY entry = {0};
  if (summary->cb != sizeof *summary || !HeapLock(heap)) return FALSE;
  while (HeapWalk(heap, &entry)) {
    if (entry.wFlags & (PROCESS_HEAP_REGION | PROCESS_HEAP_UNCOMMITTED_RANGE)) continue;
    summary->cbCommitted += entry.cbData;
    if (entry.wFlags & PROCESS_HEAP_ENTRY_BUSY) summary->cbAllocated += entry.cbData;
  }
  return HeapUnlock(heap);
}

void *take_from_heap(size_t size) { return HeapAlloc(GetProcessHeap(), 0, size); }

void return_to_heap(void *block) { HeapFree(GetProcessHeap(), 0, block); }

static DWORD WINAPI nothing(void *unused) { return 0; }

static DWORD use_next_id(void) {
  DWORD id;
  HANDLE thread = CreateThread(NULL, 0, nothing, NULL, 0, &id);
  WaitForSingleObject(thread, INFINITE);
  CloseHandle(thread);
  return id;
}

/**
 * Starts a command line with a PID that is free. Threads and processes draw from one pool of IDs,
 * which comes round in order: so learn which ID comes before it, and start just after that one.
 */
HANDLE start_with_pid(wchar_t *line, DWORD pid) {
  DWORD previous = 0, herald = 0;
  for (int tries = 0; tries < 5000; tries++) {
    DWORD id = use_next_id();
    if (id == pid) herald = previous;
    previous = id;
    if (id != herald) continue;
    HANDLE child = start(line);
    if (GetProcessId(child) == pid) return child;
    TerminateProcess(child, 1);
    CloseHandle(child);
    herald = 0;
  }
  return 0;
}
