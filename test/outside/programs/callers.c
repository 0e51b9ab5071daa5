// Has the C library touch fresh pages for known callers. Each does so on a line that names it in a comment.
#include "common.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <string.h>

#define FUNCTION __attribute__((noipa))

static volatile size_t page = PAGE;

static char *fresh(int pages) {
  char *start = mmap(NULL, pages * PAGE, READ_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  CHECK(start != MAP_FAILED);
  return start;
}

FUNCTION void ends_in_a_jump(char *to) {
  memset(to, 1, 50 * page); // ends_in_a_jump
}

static char *compared;

// Only the first call touches memory, and each one ends by jumping into the library.
FUNCTION int compare(const void *a, const void *b) {
  if (compared) memset(compared, 1, 20 * page); // compare
  compared = NULL;
  return memcmp(a, b, page / PAGE - 1);
}

// The library first touches most of the items after a comparison has returned.
FUNCTION void sorts(char *items) {
  qsort(items, 100 * PAGE / 32, 32, compare); // sorts
  page = PAGE;
}

FUNCTION void *in_thread(void *to) {
  for (int at = 0; at < 30; at++) memset((char *)to + at * PAGE, 1, page), sched_yield(); // in_thread
  return NULL;
}

FUNCTION void beside_thread(char *to) {
  for (int at = 0; at < 40; at++) memset(to + at * PAGE, 1, page), sched_yield(); // beside_thread
}

static char *guarded;

FUNCTION void on_fault(int signal) { CHECK(signal == SIGSEGV && mprotect(guarded, PAGE, READ_WRITE) == 0); }

FUNCTION void interrupted(char *to) {
  memset(to, 1, 60 * page); // interrupted
  page = PAGE;
}

FUNCTION void stores(volatile char *to) {
  for (int at = 0; at < 70; at++) to[at * PAGE] = 1; // stores
}

int main(void) {
  ends_in_a_jump(fresh(50));
  compared = fresh(20);
  sorts(fresh(100));
  pthread_t thread;
  CHECK(pthread_create(&thread, NULL, in_thread, fresh(30)) == 0);
  beside_thread(fresh(40));
  pthread_join(thread, NULL);
  char *pages = fresh(60);
  guarded = pages + 10 * PAGE;
  signal(SIGSEGV, on_fault);
  mprotect(guarded, PAGE, PROT_NONE);
  interrupted(pages);
  stores(fresh(70));
#ifdef __x86_64__
  char *code = fresh(1);
  *code = (char)0xc3;
  mprotect(code, PAGE, PROT_READ | PROT_EXEC);
  ((void (*)(void))code)();
#endif
  return 0;
}
