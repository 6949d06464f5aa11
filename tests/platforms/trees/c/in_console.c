// Runs the rest of its command line with a console of its own, as Explorer does, and waits for it.

#include <windows.h>

#include <wchar.h>

int wmain(void) {
  wchar_t *line = wcsstr(GetCommandLineW(), L".exe");
  line = wcschr(line, L' ') + 1;
  STARTUPINFOW startup = {.cb = sizeof startup};
  PROCESS_INFORMATION child;
  DWORD flags = CREATE_NO_WINDOW;
  if (!CreateProcessW(NULL, line, 0, 0, FALSE, flags, 0, 0, &startup, &child)) return 2;
  return WaitForSingleObject(child.hProcess, INFINITE);
}
