// mapper COUNT [FILE...]: makes COUNT anonymous mappings, 8 MiB of shared memory and a mapping of
// each file, touches them all, prints "ready" and waits for its input to close.
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static char *map(size_t size, int flags, int fd) {
  char *memory = mmap(0, size, PROT_READ | PROT_WRITE, flags, fd, 0);
  if (memory == MAP_FAILED) perror("mapper"), exit(99);
  return memset(memory, 1, size);
}

int main(int argc, char **argv) {
  long page = sysconf(_SC_PAGESIZE), count = atol(argv[1]);
  char *pages = map(count * page, MAP_PRIVATE | MAP_ANONYMOUS, -1);
  // The kernel would merge neighbours that have the same permissions.
  for (long index = 0; index < count; index += 2) mprotect(pages + index * page, page, PROT_READ);
  map(8 << 20, MAP_SHARED | MAP_ANONYMOUS, -1);
  for (int index = 2; index < argc; index++) map(page, MAP_PRIVATE, open(argv[index], O_RDONLY));
  puts("ready");
  fflush(stdout);
  while (getchar() != EOF) {}
}
