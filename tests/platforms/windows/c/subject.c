// A Windows process to look at: subject.exe FOLDER MODE [NUMBER] [any arguments].
// It makes FOLDER/PID once it is ready, and ends when FOLDER is gone.

#include <winsock2.h>

#include <windows.h>

#include <sddl.h>
#include <stdio.h>
#include <wchar.h>

static const wchar_t *folder;

static BOOL exists(const wchar_t *name) {
  wchar_t path[1024];
  swprintf(path, 1024, L"%ls\\%ls", folder, name);
  return GetFileAttributesW(path) != INVALID_FILE_ATTRIBUTES;
}

static void announce(void) {
  wchar_t path[1024];
  swprintf(path, 1024, L"%ls\\%lu", folder, GetCurrentProcessId());
  CloseHandle(CreateFileW(path, GENERIC_WRITE, 0, NULL, CREATE_ALWAYS, 0, NULL));
}

static void start_copy(const wchar_t *mode, unsigned long number, BOOL inherits) {
  wchar_t program[1024], line[2048];
  STARTUPINFOW startup = {.cb = sizeof startup};
  PROCESS_INFORMATION child;
  GetModuleFileNameW(NULL, program, 1024);
  swprintf(line, 2048, L"subject \"%ls\" %ls %lu", folder, mode, number);
  if (!CreateProcessW(program, line, 0, 0, inherits, DETACHED_PROCESS, 0, 0, &startup, &child))
    exit(2);
  CloseHandle(child.hProcess);
  CloseHandle(child.hThread);
}

/** From now on others get this access to the process, and no more. */
static void protect(unsigned long access) {
  wchar_t text[64];
  PSECURITY_DESCRIPTOR descriptor;
  swprintf(text, 64, L"D:(D;;0x%lx;;;WD)(A;;GA;;;WD)", PROCESS_ALL_ACCESS & ~access);
  if (!ConvertStringSecurityDescriptorToSecurityDescriptorW(text, 1, &descriptor, NULL)) exit(2);
  if (!SetKernelObjectSecurity(GetCurrentProcess(), DACL_SECURITY_INFORMATION, descriptor)) exit(2);
}

static DWORD WINAPI rest(void *unused) {
  Sleep(INFINITE);
  return 0;
}

static void start_threads(unsigned long count) {
  typedef HRESULT(WINAPI * Describe)(HANDLE, PCWSTR);
  Describe describe = (void *)GetProcAddress(GetModuleHandleA("kernel32"), "SetThreadDescription");
  for (unsigned long index = 0; index < count; index++) {
    wchar_t name[32];
    swprintf(name, 32, L"f\u00e4den %lu", index);
    describe(CreateThread(NULL, 0, rest, NULL, 0, NULL), name);
  }
}

/** Changes both after the start, the environment by enough to move it. */
static void change_surroundings(void) {
  static wchar_t value[30001];
  wmemset(value, L'\u65e5', 30000);
  SetEnvironmentVariableW(L"LATE", value);
  SetCurrentDirectoryW(L"C:\\");
}

static HANDLE open_file(const wchar_t *name, DWORD access) {
  wchar_t path[1024];
  swprintf(path, 1024, L"%ls\\%ls", folder, name);
  const DWORD share = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
  return CreateFileW(path, access, share, NULL, OPEN_ALWAYS, FILE_FLAG_BACKUP_SEMANTICS, NULL);
}

static DWORD WINAPI read_for_ever(void *pipe) {
  char byte;
  return ReadFile(pipe, &byte, 1, &(DWORD){0}, NULL);
}

/** A file in each mode, named after it; its folder; a device; and a pipe that a thread reads. */
static void hold_files(void) {
  const DWORD append = FILE_GENERIC_WRITE & ~FILE_WRITE_DATA;
  WriteFile(open_file(L"w", GENERIC_WRITE), "12345", 5, &(DWORD){0}, NULL);
  SetFilePointerEx(open_file(L"r", GENERIC_READ), (LARGE_INTEGER){.QuadPart = 5LL << 32}, NULL, 0);
  open_file(L"r+", GENERIC_READ | GENERIC_WRITE);
  open_file(L"a", append);
  open_file(L"a+", append | GENERIC_READ);
  open_file(L".", GENERIC_READ);
  CreateFileW(L"NUL", GENERIC_WRITE, 0, NULL, OPEN_EXISTING, 0, NULL);
  HANDLE reader, writer;
  CreatePipe(&reader, &writer, NULL, 0);
  CreateThread(NULL, 0, read_for_ever, reader, 0, NULL);
}

static SOCKET listen_on(unsigned short port) {
  struct sockaddr_in address = {AF_INET, htons(port), {.S_un.S_addr = htonl(INADDR_LOOPBACK)}};
  WSAStartup(MAKEWORD(2, 2), &(WSADATA){0});
  SOCKET listener = socket(AF_INET, SOCK_STREAM, 0);
  if (bind(listener, (void *)&address, sizeof address) || listen(listener, 1)) exit(2);
  return listener;
}

/** Listens, and starts one child that inherits the socket and one that has another of its own. */
static void bequeath(unsigned short port) {
  SetHandleInformation((HANDLE)listen_on(port), HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT);
  start_copy(L"idle", 0, TRUE);
  start_copy(L"listen", 0, FALSE);
}

/** At fixed addresses: a reservation with one page in use, and a shared view of a file. */
static void map_memory(void) {
  VirtualAlloc((void *)0x500000000, 1 << 20, MEM_RESERVE, PAGE_NOACCESS);
  VirtualAlloc((void *)0x500000000, 4096, MEM_COMMIT, PAGE_EXECUTE_READ);
  HANDLE file = open_file(L"mapped", GENERIC_READ | GENERIC_WRITE);
  HANDLE section = CreateFileMappingW(file, NULL, PAGE_READWRITE, 0, 8192, NULL);
  MapViewOfFileEx(section, FILE_MAP_WRITE, 0, 0, 0, (void *)0x600000000);
}

int wmain(int count, wchar_t **arguments) {
  folder = arguments[1];
  const wchar_t *mode = arguments[2];
  unsigned long number = count > 3 ? wcstoul(arguments[3], NULL, 10) : 0;
  if (!wcscmp(mode, L"protect")) protect(number);
  if (!wcscmp(mode, L"threads")) start_threads(number);
  if (!wcscmp(mode, L"change")) change_surroundings();
  if (!wcscmp(mode, L"chain") && number > 0) start_copy(L"chain", number - 1, FALSE);
  if (!wcscmp(mode, L"files")) hold_files();
  if (!wcscmp(mode, L"listen")) listen_on(number);
  if (!wcscmp(mode, L"bequeath")) bequeath(number);
  if (!wcscmp(mode, L"map")) map_memory();
  announce();
  if (!wcscmp(mode, L"breed")) {
    while (number-- > 0 && exists(L".")) start_copy(L"idle", 0, FALSE);
  }
  while (exists(L".")) {
    if (!wcscmp(mode, L"exit") && exists(L"go")) ExitProcess(number);
    Sleep(50);
  }
  return 99;
}
