// Answers SIGTERM by forking and exiting without end, so that no PID is its own for long.
// Each generation counts itself in the file that it is given.
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

int main(int argc, char **argv) {
  int log = argc == 2 ? open(argv[1], O_WRONLY | O_CREAT | O_APPEND, 0600) : -1, number;
  sigset_t term;
  sigemptyset(&term);
  sigaddset(&term, SIGTERM);
  if (log < 0 || sigprocmask(SIG_BLOCK, &term, 0) || puts("ready") < 0 || fflush(stdout)) return 1;
  sigwait(&term, &number);
  while (write(log, "", 1) == 1 && fork() == 0) {}
}
