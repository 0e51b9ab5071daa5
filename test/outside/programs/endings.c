// Ends a process in a way that it cannot tell of itself. The argument chooses one.
#include "common.h"
#include <sched.h>
#include <signal.h>
#include <sys/wait.h>

static char room[1 << 18];

static int do_nothing(void *unused) { return unused != NULL; }

static void kill_and_waitid(void) {
  siginfo_t news;
  pid_t child = fork();
  if (child == 0) pause();
  CHECK(child > 0 && kill(child, SIGKILL) == 0 && waitid(P_PID, child, &news, WEXITED) == 0);
}

int main(int count, char **words) {
  CHECK(count == 2);
  if (!strcmp(words[1], "clone")) clone(do_nothing, room + sizeof room, CLONE_VM | SIGCHLD, NULL);
  if (!strcmp(words[1], "exec")) execl(words[0], words[0], memset(room, 'a', sizeof room - 1), NULL);
  if (!strcmp(words[1], "waitid")) kill_and_waitid();
  if (!strcmp(words[1], "raise")) raise(SIGILL);
#ifdef __x86_64__
  if (!strcmp(words[1], "ud2")) __asm__ volatile("ud2");
  // vpxord %zmm0, %zmm0, %zmm0
  if (!strcmp(words[1], "avx512")) __asm__ volatile(".byte 0x62, 0xf1, 0x7d, 0x48, 0xef, 0xc0");
#endif
}
