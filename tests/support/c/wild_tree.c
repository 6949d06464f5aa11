// A random process tree that makes itself hard to end: `wild_tree SEED everywhere|sessions`.
// It prints "ready" once every process of the first shape is set up, and ends only by a signal.
//
// With "sessions", a process forks as it dies only inside a session that the tree leads, and the
// new child stays in that session. That is what a system without marks can follow.
#define _GNU_SOURCE
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum answer { DIES, IGNORES, CATCHES, EXITS, LEAVES_HELPER, LEAVES_DAEMON, ANSWERS };

static unsigned long long state;
static int everywhere, in_own_session;
static enum answer answer;

static unsigned below(unsigned limit) {
  state = state * 6364136223846793005ULL + 1442695040888963407ULL;
  return (state >> 33) % limit;
}

static void idle(void) {
  for (;;) pause();
}

static void on_signal(int number) {
  (void)number;
  if (answer == CATCHES) return;
  if (answer != EXITS && fork() == 0) {
    if (answer == LEAVES_DAEMON && everywhere) setsid();
    if (answer == LEAVES_DAEMON && fork() != 0) _exit(0);
    idle();
  }
  _exit(0);
}

static void keep_forking(void) {
  for (int children = 0; children < 6; children++) {
    if (fork() == 0) {
      if (everywhere && children % 3 == 0) setsid();
      idle();
    }
    usleep(below(4000));
  }
}

#define DEPTH 3

// Chooses how this process behaves, and gives whether it keeps forking.
static int choose(void) {
  if (below(4) == 0 && setsid() > 0) in_own_session = 1;
  int may_orphan = everywhere || in_own_session;
  answer = below(may_orphan ? ANSWERS : LEAVES_HELPER);
  signal(SIGTERM, answer == DIES ? SIG_DFL : answer == IGNORES ? SIG_IGN : on_signal);
  return below(3) == 0 && (may_orphan || answer == IGNORES || answer == CATCHES);
}

// Forks up to that many children. Returns 1 in each of them, and 0 in the parent.
static int branch(int children) {
  while (children-- > 0) {
    unsigned seed = below(1 << 30);
    if (fork() == 0) return state = seed, 1;
  }
  return 0;
}

static void grow(int set_up, int go) {
  int depth = 0, forks = choose();
  while (depth < DEPTH && branch(below(3) + (depth == 0))) depth++, forks = choose();
  close(set_up);
  char byte;
  if (read(go, &byte, 1) != 0) _exit(1);
  if (depth == 0) puts("ready");
  if (forks) keep_forking();
  idle();
}

int main(int argc, char **argv) {
  int set_up[2];
  if (argc != 3 || pipe(set_up)) return 1;
  setlinebuf(stdout);
  state = strtoull(argv[1], 0, 10);
  everywhere = !strcmp(argv[2], "everywhere");
  below(2);
  // Each process closes the writing end when it is set up, so all read the end of file together.
  grow(set_up[1], set_up[0]);
}
