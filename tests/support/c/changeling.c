// A process that changes itself for the monitors' tests: one command a line in, one number out.
// It stays on the CPU for a moment after each answer, as a real program would.
#define _GNU_SOURCE
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define MAPPED (4 << 20)

static char *title;
static size_t title_size;
static int never_sleeps;

static void must(int ok) {
  if (ok) return;
  perror("changeling");
  _exit(99);
}

static double seconds(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return now.tv_sec + now.tv_nsec / 1e9;
}

// Reading its own CPU clock would make the kernel book its time, so this goes by the wall.
static void spin(double duration) {
  for (double end = seconds(CLOCK_MONOTONIC) + duration; seconds(CLOCK_MONOTONIC) < end;) {}
}

static int input_closed(int timeout) { return poll(&(struct pollfd){0, 0, 0}, 1, timeout) > 0; }

static void idle(void) {
  while (!input_closed(-1)) {}
  _exit(0);
}

static void set_title(const char *text) { strncpy(title, text, title_size - 1); }

// Sets the title, and answers, without waking the first thread.
static void *retitle_on_signal(void *signals) {
  for (int signal, count = 0; !sigwait(signals, &signal); spin(0.001)) {
    snprintf(title, title_size, "signalled %d", ++count);
    puts("0");
  }
  return 0;
}

static void *spin_thread(void *ms) {
  double end = seconds(CLOCK_THREAD_CPUTIME_ID) + (long)ms / 1e3;
  while (seconds(CLOCK_THREAD_CPUTIME_ID) < end) spin(0.002);
  return 0;
}

// Keeps its CPU time at that percentage of the time that has passed.
static void steady(long percent) {
  double wall = seconds(CLOCK_MONOTONIC), cpu = seconds(CLOCK_PROCESS_CPUTIME_ID);
  while (!input_closed(5)) {
    double due = cpu + (seconds(CLOCK_MONOTONIC) - wall) * percent / 100;
    while (seconds(CLOCK_PROCESS_CPUTIME_ID) < due) {}
  }
  _exit(0);
}

// With `wanted`, the child gets that PID. That takes a PID namespace of the caller's own.
static pid_t idle_child(long wanted) {
  if (wanted) {
    FILE *last = fopen("/proc/sys/kernel/ns_last_pid", "w");
    must(last && fprintf(last, "%ld", wanted - 1) > 0 && !fclose(last));
  }
  pid_t pid = fork();
  must(pid >= 0);
  if (pid == 0) idle();
  return pid;
}

static long obey(const char *verb, char *text, long a, long b) {
#define ON(name) if (!strcmp(verb, name))
  pthread_t threads[16];
  pid_t pid;
  ON("title") return set_title(text), 0;
  ON("name") return prctl(PR_SET_NAME, text);
  ON("exec") return execl(text, text, "an argument that leaves room for a title", NULL);
  ON("cd") return chdir(text);
  ON("user") return setresuid(a, 0, 0) || setresgid(a, 0, 0) || prctl(PR_SET_DUMPABLE, 1);
  ON("open") return open("/dev/null", O_RDONLY | O_CLOEXEC);
  ON("never-sleep") return never_sleeps = 1;
  ON("listen") {
    static sigset_t signals;
    sigaddset(&signals, SIGUSR2);
    sigprocmask(SIG_BLOCK, &signals, 0);
    return pthread_create(threads, 0, retitle_on_signal, &signals);
  }
  ON("burn") {
    for (long i = 0; i < b; i++) must(!pthread_create(&threads[i], 0, spin_thread, (void *)a));
    for (long i = 0; i < b; i++) pthread_join(threads[i], 0);
    return 0;
  }
  ON("steady") puts("0"), steady(a);
  ON("busy") {
    if ((pid = fork()) != 0) return pid;
    if (a < 100) steady(a);
    while (!input_closed(0)) spin(0.01);
    _exit(0);
  }
  ON("map") {
    int file = open(text, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    must(file >= 0 && !ftruncate(file, MAPPED));
    char *memory = mmap(0, MAPPED, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    must(memory != MAP_FAILED);
    memset(memory, 1, MAPPED);
    must(!msync(memory, MAPPED, MS_SYNC) && !close(file));
    return (long)memory;
  }
  ON("page-out") {
    int pidfd = syscall(SYS_pidfd_open, a, 0);
    syscall(SYS_process_madvise, pidfd, &(struct iovec){(void *)b, MAPPED}, 1, MADV_PAGEOUT, 0);
    return close(pidfd), 0;
  }
  ON("touch") {
    volatile char *memory = malloc(a << 20);
    for (long at = 0; at < a << 20; at += 4096) memory[at] = 1;
    return 0;
  }
  ON("child") return idle_child(a);
  ON("children") {
    for (long i = 0; i < a; i++) idle_child(0);
    return 0;
  }
  ON("grandchild") {
    int handover[2];
    must(!pipe(handover));
    if (fork() == 0) {
      pid = idle_child(0);
      must(write(handover[1], &pid, sizeof pid) > 0);
      idle();
    }
    must(read(handover[0], &pid, sizeof pid) > 0);
    return close(handover[0]), close(handover[1]), pid;
  }
  ON("regroup") return setpgid(a, a);
  ON("reap") return waitpid(a, 0, 0);
  ON("pty") {
    int master = posix_openpt(O_RDWR | O_NOCTTY);
    must(master >= 0 && !unlockpt(master) && setsid() > 0);
    return ioctl(open(ptsname(master), O_RDWR), TIOCSCTTY, 0);
  }
  ON("exit") _exit(0);
  fprintf(stderr, "changeling: unknown command %s\n", verb);
  _exit(98);
}

int main(int argc, char **argv) {
  char line[4096];
  title = argv[0];
  title_size = argv[argc - 1] + strlen(argv[argc - 1]) + 1 - title;
  setlinebuf(stdout);
  puts("0");
  for (;;) {
    while (never_sleeps && poll(&(struct pollfd){0, POLLIN, 0}, 1, 0) == 0) {}
    if (!fgets(line, sizeof line, stdin)) return 0;
    line[strcspn(line, "\n")] = 0;
    char *text = line + strcspn(line, " ");
    if (*text) *text++ = 0;
    long a = 0, b = 0;
    sscanf(text, "%li %li", &a, &b);
    printf("%ld\n", obey(line, text, a, b));
    if (!never_sleeps) spin(0.001);
  }
}
