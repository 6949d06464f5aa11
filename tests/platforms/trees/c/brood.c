// A Windows process tree: brood.exe FOLDER SEED DEPTH. Each process makes FOLDER/PID once it runs.
// Some keep starting children. All end when FOLDER is gone.

#include <windows.h>

#include <stdio.h>
#include <stdlib.h>

static const char *folder;

static void start_copy(int depth) {
  char program[1024], line[2048];
  STARTUPINFOA startup = {.cb = sizeof startup};
  PROCESS_INFORMATION child;
  GetModuleFileNameA(NULL, program, sizeof program);
  snprintf(line, sizeof line, "brood \"%s\" %d %d", folder, rand(), depth);
  DWORD flags = DETACHED_PROCESS | (rand() % 2 ? CREATE_NEW_PROCESS_GROUP : 0);
  if (!CreateProcessA(program, line, 0, 0, FALSE, flags, 0, 0, &startup, &child)) return;
  CloseHandle(child.hProcess);
  CloseHandle(child.hThread);
}

int main(int count, char **arguments) {
  if (count != 4) return 2;
  folder = arguments[1];
  srand(atoi(arguments[2]));
  int depth = atoi(arguments[3]);
  char path[1024];
  snprintf(path, sizeof path, "%s\\%lu", folder, GetCurrentProcessId());
  CloseHandle(CreateFileA(path, GENERIC_WRITE, 0, NULL, CREATE_ALWAYS, 0, NULL));
  for (int children = depth > 0 ? 1 + rand() % 2 : 0; children > 0; children--) start_copy(depth - 1);
  for (int more = depth > 0 ? rand() % 2 * 20 : 0; more > 0; more--) start_copy(0);
  while (GetFileAttributesA(folder) != INVALID_FILE_ATTRIBUTES) Sleep(50);
  return 99;
}
